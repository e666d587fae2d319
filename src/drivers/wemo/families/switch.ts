import { WriteError } from '../../../devices/write-error.ts';
import type { Fields, XmlValues } from '../../../transports/upnp/xml.ts';
import type { CommandSender } from '../command-sender.ts';
import type { Family, FamilyContext, DeviceSpec, Values } from '../family.ts';
import type { WemoLink } from '../link.ts';
import { binaryStateOf, flag, insistOn } from '../values.ts';

export function hearBinaryState({ BinaryState }: Fields): Values {
  return { state: binaryStateOf(BinaryState) };
}

export function getBinaryState(link: WemoLink, signal?: AbortSignal): Promise<Fields> {
  return link.call('basicevent', 'GetBinaryState', {}, { repeatable: true, signal });
}

/** Resolves with a reply that holds the new state. Rejects if the device says that it has another. */
export async function setBinaryState(
  link: WemoLink,
  on: boolean,
  sender: CommandSender,
  more: XmlValues = {},
): Promise<Fields> {
  const args = { BinaryState: Number(on), ...more };
  const confirms = ({ BinaryState }: Fields): boolean => flag(binaryStateOf(BinaryState)) === on;
  const reply = await sender.send('basicevent', 'SetBinaryState', args);
  // Asked for the state that it has already, a device may answer `Error`.
  if (confirms(reply)) return reply;
  sender.needTimeToRead();
  const confirmed = await getBinaryState(link, sender.signal);
  if (!confirms(confirmed)) throw new WriteError('refused', `The device did not switch ${on ? 'on' : 'off'}.`);
  return confirmed;
}

/** The 3-way switch can send "on" and then "off" while its relay stays still. */
const SENDS_FALSE_EVENTS = /^uuid:Lightswitch-3_/i;

/** Plugs, light switches, and models that are not known. */
export function plainSwitch({ link }: FamilyContext, kind: DeviceSpec['kind']): Family {
  return {
    evented: ['state'],
    deviceSpecs: () => [{ kind, capabilities: { power: true } }],
    read: async (signal) => insistOn('state', hearBinaryState(await getBinaryState(link, signal))),
    hear: hearBinaryState,
    needsConfirming: (_changes, { mayBeOld }) => mayBeOld || SENDS_FALSE_EVENTS.test(link.udn),
    write: async ({ on }, { sender }) =>
      on === undefined ? {} : hearBinaryState(await setBinaryState(link, on, sender)),
    stateOf: ({ state }) => ({ on: flag(state) }),
  };
}
