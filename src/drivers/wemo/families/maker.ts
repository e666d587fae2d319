import { isCalled } from '../../../devices/lookup.ts';
import { typeOf } from '../../../move/old-accessory.ts';
import type { CommandSender } from '../command-sender.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import type { MakerOptions } from '../config.ts';
import { binaryStateOf, flag } from '../values.ts';
import { Attributes } from './attributes.ts';
import { garageDoor } from './garage.ts';

/** What a Maker has in common as a relay and as a garage door. */
export interface MakerParts extends Pick<Family, 'read' | 'hear'> {
  /** Undefined without a sensor. */
  sensorOpen: (values: Values) => boolean | undefined;
  setRelay: (on: boolean, sender: CommandSender) => Promise<Values>;
}

function settingsOf({ id, description, options, registry }: FamilyContext): MakerOptions | undefined {
  const known = registry.get(id);
  const descriptor = { id, name: description.friendlyName, info: { serial: description.fields.serialNumber } };
  const entries = options.makers.filter((entry) => isCalled({ descriptor }, entry.id) || known?.isCalled(entry.id));
  const [named] = entries;
  // The entry that came from another plugin goes by the id, and follows one that the user typed under a new name.
  if (named && registry.originOf(id)) return { ...named, garageDoor: entries.some((entry) => entry.garageDoor) };
  if (named || known?.kind !== 'garage') return named;
  // A door that was renamed must not become a switch, which "turn everything on" would press.
  const strays = options.makers.filter((entry) => !registry.list().some((device) => device.isCalled(entry.id)));
  if (strays.length === 1 && (strays[0]?.garageDoor || !registry.originOf(id))) return strays[0];
  // Nor must one that another plugin had as a door, if its settings are lost.
  const wasDoor = registry.originOf(id)?.services.some(({ type }) => type === typeOf('GarageDoorOpener'));
  return wasDoor ? { id, garageDoor: true, travelSeconds: 20, invertSensor: false } : undefined;
}

export function maker(context: FamilyContext): Family {
  const { link } = context;
  const settings = settingsOf(context);
  const { read, hear } = new Attributes(link, ['Switch', 'Sensor', 'SwitchMode', 'SensorPresent']);
  const parts: MakerParts = {
    read,
    hear,
    // `Sensor` is 0 while the contact is closed.
    sensorOpen: ({ Sensor, SensorPresent }) =>
      SensorPresent && Sensor !== undefined ? (Sensor !== 0) !== (settings?.invertSensor ?? false) : undefined,
    setRelay,
  };
  return settings?.garageDoor ? garageDoor(context, parts, settings.travelSeconds * 1000) : relay(parts);
}

async function setRelay(on: boolean, sender: CommandSender): Promise<Values> {
  const reply = await sender.send('basicevent', 'SetBinaryState', { BinaryState: Number(on) });
  return { Switch: binaryStateOf(reply.BinaryState) };
}

/** A momentary relay opens again by itself. A read after this time shows that, even without events. */
const PULSE_OVER_MS = 1500;

function relay({ read, hear, sensorOpen, setRelay }: MakerParts): Family {
  return {
    evented: ['Sensor'],
    isEvented: (key, { SwitchMode }) => key === 'Switch' && SwitchMode === 0,
    deviceSpecs: ({ SensorPresent }) => [
      { kind: 'relay', capabilities: { power: true, contact: SensorPresent ? true : undefined } },
    ],
    read,
    hear,

    pollMs: ({ Switch, SwitchMode }) => (Switch && SwitchMode ? PULSE_OVER_MS : undefined),
    stateOf: (values) => ({ on: flag(values.Switch), contactOpen: sensorOpen(values) }),

    async write({ on }, { signal, sender }) {
      if (on === undefined) return {};
      const reply = await setRelay(on, sender);
      return reply.Switch === undefined ? read(signal) : reply;
    },
  };
}
