import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../src/support/errors.ts';
import {
  DEVICE_FAULTS,
  diskFaults,
  type Fault,
  MAKER_FAULTS,
  PROXY_FAULTS,
  RULED_FAULTS,
  SERVICE_FAULTS,
} from './faults.ts';
import { KILLS } from './kills.ts';
import type { Scene } from './traffic.ts';

const LONGEST_FAULT_MS = 12_000;

/** Inflicts overlapping faults until `signal` is aborted, and resolves when all of them are fixed. */
export async function storm({ home, dice, tally }: Scene, signal: AbortSignal, withKills: boolean): Promise<void> {
  const pause = (ms: number): Promise<void> => delay(dice.below(ms), undefined, { signal }).catch(() => undefined);
  const busy = new Map<string, Promise<unknown>>();
  const inflictFrom = async (faults: Fault[], longestPauseMs: number): Promise<void> => {
    for (await pause(longestPauseMs); !signal.aborted; await pause(longestPauseMs)) {
      const { name, group, inflict } = dice.pick(faults);
      if (busy.has(group)) continue;
      tally.count(name);
      tally.note(`Begins: ${name} (${group})`);
      const running = inflict(home, dice, () => pause(LONGEST_FAULT_MS))
        .catch((error: unknown) => tally.fail(`${name}: ${messageOf(error)}`))
        .finally(() => {
          tally.note(`Ends: ${name} (${group})`);
          busy.delete(group);
        });
      busy.set(group, running);
      // A start takes long, and Homebridge must get time to work before the next kill.
      if (faults === KILLS) await running;
    }
  };
  // Homebridge cannot start, or finish adding an accessory, on a disk that refuses; no plugin can change that.
  const onDisk =
    withKills || home.unprovisioned.length > 0
      ? diskFaults("Hearth's folder", [home.disk])
      : diskFaults('all storage', [home.disk, ...home.homebridgeDisks]);
  await Promise.all([
    inflictFrom(DEVICE_FAULTS, 1000),
    inflictFrom(RULED_FAULTS, 3000),
    inflictFrom(MAKER_FAULTS, 3000),
    inflictFrom(SERVICE_FAULTS, 12_000),
    inflictFrom(PROXY_FAULTS, 12_000),
    home.disk.canFail && inflictFrom(onDisk, 20_000),
    withKills && inflictFrom(KILLS, 20_000),
  ]);
  await Promise.all(busy.values());
}
