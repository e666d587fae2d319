import { MAX_COOK_MINUTES } from '../../../devices/state-keys.ts';
import { WriteError } from '../../../devices/write-error.ts';
import type { Fields } from '../../../transports/upnp/xml.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import { insistOn, numberOf, within } from '../values.ts';
import { COOKER_MODES as MODES } from './appliance-facts.ts';

const POLL_WHILE_COOKING_MS = 32_000;

/** `time` is the minutes left. */
function hear({ mode, time }: Fields): Values {
  return { mode: numberOf(mode), time: within(numberOf(time), 0, MAX_COOK_MINUTES) };
}

export function crockpot({ link }: FamilyContext): Family {
  const read = async (signal?: AbortSignal): Promise<Values> =>
    insistOn('mode', hear(await link.call('basicevent', 'GetCrockpotState', {}, { repeatable: true, signal })));
  return {
    deviceSpecs: () => [{ kind: 'cooker', capabilities: { power: true, modes: MODES.names, cookTimer: true } }],
    read,
    hear,
    // Sources disagree on whether a Crock-Pot sends events. One that misses them is polled, like any other device.
    evented: ['mode'],
    pollMs: ({ mode }) => (mode ? POLL_WHILE_COOKING_MS : undefined),
    stateOf: ({ mode, time }) => ({ ...MODES.stateOf(mode), cookMinutes: time }),

    async write(desired, write) {
      const { signal, sender, device } = write;
      // The command carries both mode and time, so the one that is to stay must be fresh.
      const now = desired.on === false ? {} : await write.refresh();
      const mode = MODES.codeFor(desired, write) ?? now.mode ?? 0;
      if (mode === 0 && desired.on !== false && desired.cookMinutes) {
        throw new WriteError('refused', `${device.name} is off; choose a mode along with the time.`, {
          code: 'invalid',
        });
      }
      const time = mode === 0 ? 0 : (desired.cookMinutes ?? now.time ?? 0);
      await sender.send('basicevent', 'SetCrockpotState', { mode, time });
      sender.needTimeToRead();
      const after = await read(signal);
      if (after.mode !== mode) throw new WriteError('refused', `${device.name} did not take the command.`);
      return after;
    },
  };
}
