import path from 'node:path';
import { monthName } from '../../src/history/store/file-names.ts';
import { appendLines } from '../../src/history/store/line-file.ts';
import { type Change, type DayLine, type Line, type Means, SLOT_MS } from '../../src/history/store/records.ts';
import { Store } from '../../src/history/store/store.ts';
import { DAY_MS, Zone } from '../../src/rules/zone.ts';
import { hearthFolder } from '../../src/support/storage.ts';

/** A device's invented past. Each function is asked about every slot, with the local hour at which that begins. */
export interface MadeUpDevice {
  id: string;
  /** Undefined is a gap. A device with `watts` is a meter. */
  means?: (hour: number, daysAgo: number) => Means | undefined;
  changes?: (at: number, hour: number, daysAgo: number) => Change[];
}

export interface MadeUpOptions {
  days: number;
  /** The days before those, back to this many, get only daily sums. */
  summedDays?: number;
  timeZone?: string;
}

/** Writes a past that ends now into a stopped Homebridge's storage, through the real store. */
export async function makeUpHistory(
  storage: string,
  devices: readonly MadeUpDevice[],
  { days, summedDays = days, timeZone }: MadeUpOptions,
): Promise<void> {
  const zone = new Zone(timeZone);
  const store = new Store(path.join(hearthFolder(storage), 'history'), zone);
  const now = Date.now();
  const today = zone.dayOf(now);
  const since = zone.instantOf((today - summedDays) * DAY_MS);
  await writeSums(store.folder, devices, today - summedDays, today - days);
  await store.open();
  for (let day = today - days; day <= today; day++) {
    const lines: Line[] = [];
    const end = Math.min(now, zone.instantOf((day + 1) * DAY_MS));
    for (let at = zone.instantOf(day * DAY_MS); at < end; at += SLOT_MS) {
      const hour = (24 * (zone.wallOf(at) % DAY_MS)) / DAY_MS;
      const seconds = Math.round(Math.min(SLOT_MS, end - at) / 1000);
      for (const device of devices) {
        const line: Line = { id: device.id, carry: {} };
        const means = device.means?.(hour, today - day);
        const changes = device.changes?.(at, hour, today - day).filter(([time]) => time < now) ?? [];
        const wh = means?.watts === undefined ? null : Math.round((means.watts * seconds) / 3.6) / 1000;
        if (means) line.slots = [[at, 1, seconds, wh, means]];
        if (wh !== null) line.carry.meter = { at: at + seconds * 1000, kwh: 0, since };
        if (changes.length > 0) line.changes = changes;
        if (line.slots ?? line.changes) lines.push(line);
      }
    }
    store.add(lines);
    await store.save(day);
  }
}

/** Each day is as its noon. */
async function writeSums(folder: string, devices: readonly MadeUpDevice[], from: number, to: number): Promise<void> {
  const seconds = DAY_MS / 1000;
  let lines: DayLine[] = [];
  for (let day = from; day < to; day++) {
    for (const { id, means } of devices) {
      const noon = means?.(12, to - day);
      if (!noon) continue;
      const weighted = Object.entries(noon).map(([key, mean]): [string, [number, number]] => [key, [mean, seconds]]);
      const wh = noon.watts && Math.round(noon.watts * 24);
      lines.push({ id, day, seconds, wh, lowWatts: noon.watts, means: Object.fromEntries(weighted), segment: 0 });
    }
    if (day + 1 < to && monthName(day + 1) === monthName(day)) continue;
    await appendLines(path.join(folder, monthName(day)), lines);
    lines = [];
  }
}
