import type { Zone } from '../../rules/zone.ts';
import { type DaySums, type Line, rounded, SLOT_MS } from './records.ts';

/** A slot that was watched for less than this says little about standby. */
const STANDBY_SECONDS = 300;

/** Adds up slots and stored sums, by device and local day. */
export class DayTotals {
  readonly byDevice = new Map<string, Map<number, DaySums>>();

  /** It may keep and change `sums`. */
  add(sums: DaySums): void {
    const days = this.byDevice.get(sums.id) ?? new Map<number, DaySums>();
    this.byDevice.set(sums.id, days);
    const total = days.get(sums.day);
    if (!total) return void days.set(sums.day, sums);
    total.seconds += sums.seconds;
    if (sums.wh !== undefined) total.wh = (total.wh ?? 0) + sums.wh;
    if (sums.lowWatts !== undefined) total.lowWatts = Math.min(total.lowWatts ?? Infinity, sums.lowWatts);
    for (const [key, [mean, seconds]] of Object.entries(sums.means)) {
      const [before, weight] = total.means[key] ?? [0, 0];
      total.means[key] = [(before * weight + mean * seconds) / (weight + seconds), weight + seconds];
    }
  }

  addSlots({ id, slots = [] }: Line, zone: Zone): void {
    for (const [at, count, seconds, wh, readings] of slots) {
      const lowWatts = seconds >= STANDBY_SECONDS ? readings.watts : undefined;
      for (let index = 0; index < count; index++) {
        const means: DaySums['means'] = {};
        if (seconds > 0) for (const [key, mean] of Object.entries(readings)) means[key] = [mean, seconds];
        this.add({ id, day: zone.dayOf(at + index * SLOT_MS), seconds, wh: wh ?? undefined, lowWatts, means });
      }
    }
  }

  /** Rounded, for storing. */
  list(): DaySums[] {
    const all = [...this.byDevice.values()].flatMap((days) => [...days.values()]);
    for (const sums of all) {
      sums.wh &&= rounded(sums.wh, 3);
      for (const mean of Object.values(sums.means)) mean[0] = rounded(mean[0], 2);
    }
    return all;
  }
}
