import { existsSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { Activity } from '../../src/devices/activity.ts';
import { type HistoryApi, historyMethods } from '../../src/history/api.ts';
import { History } from '../../src/history/history.ts';
import { Zone } from '../../src/rules/zone.ts';
import { afterThisTest, scratchFolder, testHome } from '../support/home.ts';

export const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
export const METER = { capabilities: { power: true, energy: true } } as const;

/** A simulated year waits for the disk thousands of times, so the files are in memory where the system allows. */
function memoryFolder() {
  if (!existsSync('/dev/shm')) return scratchFolder();
  const folder = mkdtempSync('/dev/shm/hearth-test-');
  afterThisTest(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** The core and the history on a manual clock, which starts at noon UTC on 4 January 2027. */
export async function startRig(
  { clock = new ManualClock(), folder = memoryFolder(), timeZone = 'UTC' } = {},
  beforeHistory?: (home: ReturnType<typeof testHome>) => void,
) {
  const home = testHome({ clock, folder });
  const activity = new Activity(home.scope, home.registry);
  beforeHistory?.(home);
  const history = await History.open({ ...home, activity, zone: new Zone(timeZone) });
  const methods = historyMethods(history, { pricePerKwh: 0.25, currency: 'GBP' });
  const settled = () => history.store.bytes();
  return {
    ...home,
    clock,
    activity,
    history,
    ask: <Name extends keyof HistoryApi>(name: Name, params: HistoryApi[Name]['params']) =>
      methods[name].invoke(params, {} as any) as Promise<HistoryApi[Name]['result']>,
    async pass(ms: number) {
      await clock.advance(ms);
      await settled();
    },
    files() {
      const names = existsSync(history.store.folder) ? readdirSync(history.store.folder) : [];
      return Object.fromEntries(names.map((name) => [name, readFileSync(path.join(folder, 'history', name), 'utf8')]));
    },
    /** Resolves with the options for the next start. After a kill, the disk holds what it held at that moment. */
    async stop({ kill = false } = {}) {
      await settled();
      const next = kill ? memoryFolder() : folder;
      if (kill && existsSync(history.store.folder)) {
        renameSync(history.store.folder, path.join(next, 'history'));
      }
      await home.scope.close();
      return { clock, folder: next, timeZone };
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
