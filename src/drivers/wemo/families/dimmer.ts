import type { Fields } from '../../../transports/upnp/xml.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import { flag, insistOn, numberOf, within } from '../values.ts';
import { getBinaryState, hearBinaryState, setBinaryState } from './switch.ts';

/** Each frame is a connection to a server with few threads, and comes back as an event. */
const FRAMES_PER_SECOND = 4;

/** The level is 1 to 100, and is kept while off. Events spell its name either way. */
function hear(fields: Fields): Values {
  return { ...hearBinaryState(fields), level: within(numberOf(fields.brightness ?? fields.Brightness), 1, 100) };
}

export function dimmer({ link, options }: FamilyContext): Family {
  const sendsLevelEvents = /^uuid:Dimmer-1_/i.test(link.udn);
  const read = async (signal?: AbortSignal): Promise<Values> =>
    insistOn('state', hear(await getBinaryState(link, signal)));
  return {
    evented: ['state'],
    deviceSpecs: () => [
      {
        kind: 'light',
        capabilities: { power: true, brightness: true, animation: { framesPerSecond: FRAMES_PER_SECOND } },
      },
    ],
    read,
    hear,
    // Night mode picks its own level at each turn-on, and sends no event for that level.
    needsRead: ({ state, level }) => state === 1 && level === undefined,
    pollMs: ({ state }) => (state && !sendsLevelEvents ? options.pollSeconds * 1000 : undefined),
    stateOf: ({ state, level }) => ({ on: flag(state), brightness: level }),

    async write({ on: asked, brightness }, { signal, sender, frame, values }) {
      if (frame && asked === undefined && values.state === 0) return {};
      const on = asked ?? true;
      // The device ignores a level of 0.
      const level = on && brightness !== undefined ? Math.max(1, brightness) : undefined;
      const reply = hear(await setBinaryState(link, on, sender, { brightness: level }));
      if (!on || level !== undefined || frame || !sender.hasTimeToRead) {
        return { ...reply, level: reply.level ?? level };
      }
      // The dimmer is on, even if this read fails.
      return read(signal).catch(() => reply);
    },
  };
}
