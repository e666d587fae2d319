import type { History } from '../history.ts';
import { slotOf } from '../record/gauge.ts';
import { rounded, SLOT_MS } from '../store/records.ts';
import type { Range, Readings } from '../views.ts';
import { intervalOf, TEN_YEARS_DAYS } from './range.ts';

export async function readingsOf(
  history: History,
  params: Range & { device: string; daily?: boolean },
): Promise<Readings> {
  const { registry, store, recorder, zone } = history;
  const { id } = registry.find(params.device);
  const { from, to, firstDay, lastDay } = intervalOf(history, params, params.daily ? TEN_YEARS_DAYS : undefined);
  const start = slotOf(from, zone);
  const at = params.daily
    ? Array.from({ length: lastDay - firstDay + 1 }, (_, index) => zone.startOf(firstDay + index))
    : Array.from({ length: Math.ceil((to - start) / SLOT_MS) }, (_, index) => start + index * SLOT_MS);

  const sums = new Map<string, { total: number; seconds: number }[]>();
  const add = (step: number, key: string, mean: number, seconds: number): void => {
    if (step < 0 || step >= at.length) return;
    const steps = sums.get(key) ?? [];
    sums.set(key, steps);
    const sum = (steps[step] ??= { total: 0, seconds: 0 });
    sum.total += mean * seconds;
    sum.seconds += seconds;
  };
  if (params.daily) {
    const totals = await store.readDays({ id, firstDay, lastDay }, recorder.unsaved);
    for (const { day, means } of totals.list()) {
      for (const [key, [mean, seconds]] of Object.entries(means)) add(day - firstDay, key, mean, seconds);
    }
  } else {
    await store.readLines({ id, firstDay, lastDay }, recorder.unsaved, ({ slots = [] }) => {
      for (const [slot, count, seconds, , means] of slots) {
        const first = Math.floor((slot - start) / SLOT_MS);
        for (const [key, mean] of Object.entries(means)) {
          for (let index = 0; index < count; index++) add(first + index, key, mean, seconds);
        }
      }
    });
  }

  const means: Readings['means'] = {};
  for (const [key, steps] of sums) {
    means[key] = at.map((_, step) =>
      steps[step]?.seconds ? rounded(steps[step].total / steps[step].seconds, 2) : null,
    );
  }
  return { timeZone: zone.name, at, means };
}
