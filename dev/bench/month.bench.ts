import { readFileSync } from 'node:fs';
import { getHeapCodeStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { type Benchmark, median } from './measure.ts';
import { OrdinaryHome } from './ordinary-home.ts';
import { canReadUsage } from './process-usage.ts';

const DAYS = 31;
/** The list of recent activity takes about this long to fill. */
const WARM_UP_DAYS = 10;
const WEEK = 7;

/** Each is flat if the last week's median is at most `growth` above that of the week after the warm-up. */
const MEASURED = [
  { key: 'dataMiB', name: 'Heap, less compiled code', unit: 'MiB', growth: 0.5 },
  // V8 compiles a function further once it has run often enough, which takes days for one that runs hourly.
  { key: 'codeMiB', name: 'Compiled code', unit: 'MiB', growth: 3 },
  { key: 'timers', name: 'Timers', unit: 'timers', growth: 0 },
  { key: 'lines', name: 'Log lines a day', unit: 'lines', growth: 0 },
  { key: 'writtenKb', name: 'Written a day', unit: 'kB', growth: 100 },
  { key: 'cacheSaves', name: "Saves of Homebridge's cache a day", unit: 'saves', growth: 0 },
  { key: 'commands', name: 'Commands to devices a day', unit: 'commands', growth: 2 },
] as const;

type Day = Record<(typeof MEASURED)[number]['key'], number>;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc') as () => void;

/** In whole pages, as the disk gets them. */
function bytesWritten(): number {
  return canReadUsage ? Number(/^write_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))?.[1]) : NaN;
}

async function measureDay(home: OrdinaryHome): Promise<Day> {
  const before = bytesWritten();
  home.commands = home.bridge.cacheSaves = 0;
  await home.liveOneDay();
  collectGarbage();
  const { heapUsed } = process.memoryUsage();
  const code = getHeapCodeStatistics();
  const codeBytes = code.code_and_metadata_size + code.bytecode_and_metadata_size;
  return {
    dataMiB: (heapUsed - codeBytes) / 2 ** 20,
    codeMiB: codeBytes / 2 ** 20,
    timers: home.clock.pendingTimers,
    lines: home.bridge.log.splice(0).length,
    writtenKb: (bytesWritten() - before) / 1000,
    cacheSaves: home.bridge.cacheSaves,
    commands: home.commands,
  };
}

export const run: Benchmark = async (report) => {
  const home = new OrdinaryHome();
  await home.start();
  const days: Day[] = [];
  try {
    while (days.length < DAYS) days.push(await measureDay(home));
  } finally {
    await home.stop();
  }
  for (const { key, name, unit, growth } of MEASURED) {
    const weekFrom = (day: number): number => median(days.slice(day, day + WEEK).map((each) => each[key]));
    const early = weekFrom(WARM_UP_DAYS);
    report({ name: `${name}, days 11 to 17`, value: early, unit });
    report({ name: `${name}, days 25 to 31`, value: weekFrom(DAYS - WEEK), unit, atMost: early + growth });
  }
};
