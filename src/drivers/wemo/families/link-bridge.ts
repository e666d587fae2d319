import type { Device } from '../../../devices/device.ts';
import { without } from '../../../devices/state.ts';
import { WriteError } from '../../../devices/write-error.ts';
import { wemoIdOf } from '../wemo-id.ts';
import { SoapFault } from '../../../transports/upnp/soap.ts';
import type { CommandSender } from '../command-sender.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import { bulbsOf, capabilitiesOf, commandsFor, FRAMES_PER_SECOND, lampState, lampValues } from './link-lamp.ts';
import {
  CAPABILITY,
  type Command,
  commandXml,
  type Lamp,
  type LampValues,
  parseCapabilities,
  parseLampList,
  parseStatusChange,
  parseStatusList,
  valuesFor,
} from './link-messages.ts';

const OUT_OF_REACH = 'The Link cannot reach the bulb; check that its wall switch is on.';

/** A Link: one device for each bulb and each group. Every read lists them anew, which finds bulbs paired later. */
export function linkBridge({ id: linkId, link, options, scope }: FamilyContext): Family {
  let lamps = new Map<string, Lamp>();
  let listsWithStatus = true;
  /** Bulbs that were told to fade out. The Link may still report them as on. */
  const fadedOut = new Map<string, { until: number }>();
  /** Bulbs that show an animation frame. A frame is not reported as a change of the bulb or of its group. */
  const animated = new Set<string>();

  // A bulb's id is its Zigbee address, but a group's is unique only within its Link.
  const deviceIdOf = ({ id, bulbs }: Lamp): string => (bulbs ? `${linkId}-${id}` : wemoIdOf(id));
  const lampOf = (device: Device): Lamp | undefined => lamps.get(device.id);

  function valuesIn(statuses: [string, LampValues][]): Values {
    const all = [...lamps.values()];
    const perBulb = statuses.flatMap(([id, status]) => {
      const lamp = all.find((each) => each.id === id);
      return (lamp ? bulbsOf(lamp) : []).map((bulb) => valuesFor(bulb, without(status)));
    });
    return perBulb.reduce((values, more) => Object.assign(values, more), {});
  }

  async function list(signal?: AbortSignal): Promise<Values> {
    const action = listsWithStatus ? 'GetEndDevicesWithStatus' : 'GetEndDevices';
    const args = { DevUDN: link.udn, ReqListType: 'PAIRED_LIST' };
    const parsed = parseLampList((await link.call('bridge', action, args, { repeatable: true, signal })).DeviceLists);
    // Anything else that pairs with a Link, such as a sensor, has no power to switch.
    const lights = parsed.lamps.filter(({ capabilities }) => capabilities.includes(CAPABILITY.power));
    lamps = new Map(lights.map((lamp) => [deviceIdOf(lamp), lamp]));
    if (listsWithStatus) return parsed.values;
    // The states in the older list can be wrong.
    const DeviceIDs = lights.flatMap(({ id, bulbs }) => (bulbs ? [] : id)).join();
    if (DeviceIDs === '') return {};
    const reply = await link.call('bridge', 'GetDeviceStatus', { DeviceIDs }, { repeatable: true, signal });
    return valuesIn(parseStatusList(reply.DeviceStatusList));
  }

  function correctFades(values: Values): Values {
    for (const [bulb, { until }] of fadedOut) {
      const [power, level] = [`${bulb}.power`, `${bulb}.level`];
      if (scope.clock.monotonic() < until || values[level] === 0) {
        Object.assign(values, { [power]: 0, [level]: 0 });
      } else if (values[level] !== undefined) fadedOut.delete(bulb);
    }
    return values;
  }

  async function send(lamp: Lamp, command: Command, sender: CommandSender): Promise<void> {
    const args = { DeviceStatusList: commandXml(lamp, command) };
    const { ErrorDeviceIDs } = await sender.send('bridge', 'SetDeviceStatus', args);
    if (ErrorDeviceIDs) throw new WriteError('unconfirmed', OUT_OF_REACH);
  }

  return {
    eventServices: ['bridge'],
    isEvented: (key) => key.endsWith('.power'),
    deviceSpecs: () =>
      [...lamps].map(([id, lamp]) => {
        const { name, info } = lamp;
        return { id, name, kind: 'light', capabilities: capabilitiesOf(lamp), info: { ...info, serial: lamp.id } };
      }),

    async read(signal) {
      try {
        return correctFades(await list(signal));
      } catch (error) {
        if (!(error instanceof SoapFault)) throw error;
        listsWithStatus = !listsWithStatus;
        return correctFades(await list(signal));
      }
    },

    hear: ({ StatusChange }) => correctFades(valuesIn(parseStatusChange(StatusChange))),

    problemOf(values, device) {
      const lamp = lampOf(device);
      if (!lamp) return 'The bulb is no longer paired with its Link.';
      return lampValues(lamp, values).reachable ? undefined : OUT_OF_REACH;
    },

    stateOf(values, device, shown) {
      const lamp = lampOf(device);
      if (!lamp) return {};
      const state = lampState(lamp, lampValues(lamp, values), shown);
      return bulbsOf(lamp).some((bulb) => animated.has(bulb)) ? { on: state.on } : state;
    },

    async write(desired, { device, sender, frame, refresh, values: known }) {
      const inReach = (values: Values): Lamp | undefined => {
        const lamp = lampOf(device);
        return lamp && lampValues(lamp, values).reachable ? lamp : undefined;
      };
      const values = inReach(known) || frame ? known : await refresh();
      const lamp = inReach(values);
      if (!lamp) throw new WriteError('not-sent', OUT_OF_REACH);

      if (frame && desired.on === undefined && lampValues(lamp, values).power === 0) return {};

      const { fadeSeconds = options.fadeSeconds } = device.preferences;
      const tenths = Math.round(10 * (frame ? 1 / FRAMES_PER_SECOND : fadeSeconds));
      const commands = commandsFor(lamp, desired, {
        tenths,
        current: lampValues(lamp, values),
        lastBrightness: device.state.brightness ?? 100,
        unixTime: Math.floor(scope.clock.now() / 1000),
      });
      for (const command of commands) await send(lamp, command, sender);

      const sent = commands.flat();
      const fadesOut = sent.some(([capability]) => capability === CAPABILITY.fadeOut);
      for (const bulb of bulbsOf(lamp)) {
        if (frame) animated.add(bulb);
        else animated.delete(bulb);
        if (fadesOut) fadedOut.set(bulb, { until: scope.clock.monotonic() + tenths * 100 + 1000 });
        else if (desired.on !== false) fadedOut.delete(bulb);
      }
      return correctFades(valuesIn(sent.map(([capability, value]) => [lamp.id, parseCapabilities(capability, value)])));
    },
  };
}
