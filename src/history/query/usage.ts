import { dateOf, DAY_MS, HOUR_MS } from '../../rules/zone.ts';
import type { History } from '../history.ts';
import { type DaySums, DETAIL_DAYS, SLOT_MS } from '../store/records.ts';
import type { DeviceUsage, Period, Price, Usage } from '../views.ts';
import { costOf, dueSeconds, kwhOf, metersOf } from './energy.ts';
import { instantOf, TEN_YEARS_DAYS } from './range.ts';

/** A day that was watched for less than this may be all one wash, which is no standby. */
const STANDBY_DAY_SECONDS = 4 * 3600;

interface Step {
  wh: number;
  seconds: number;
}

/** The first day of each step, and the day after the last. A day has a single step here. */
function daysOf(period: Period, day: number): number[] {
  if (period === 'day') return [day, day + 1];
  const date = new Date(day * DAY_MS);
  const firstOf = (month: number): number => Date.UTC(date.getUTCFullYear(), month) / DAY_MS;
  if (period === 'year') return Array.from({ length: 13 }, (_, month) => firstOf(month));
  const [first, next] = [firstOf(date.getUTCMonth()), firstOf(date.getUTCMonth() + 1)];
  return Array.from({ length: next - first + 1 }, (_, index) => first + index);
}

export async function usageOf(
  history: History,
  price: Price,
  { period, date = 'today' }: { period: Period; date?: string },
): Promise<Usage> {
  const { store, recorder, zone, now } = history;
  const days = daysOf(period, zone.dayOf(instantOf(history, date)));
  const [firstDay, lastDay] = [Math.min(...days), Math.max(...days) - 1];
  const [from, to] = [zone.startOf(firstDay), zone.startOf(lastDay + 1)];
  const at =
    period === 'day'
      ? Array.from({ length: Math.ceil((to - from) / HOUR_MS) }, (_, hour) => from + hour * HOUR_MS)
      : days.slice(0, -1).map((day) => zone.startOf(day));
  const { byDevice } = await store.readDays({ firstDay, lastDay }, recorder.unsaved);
  const hours = period === 'day' ? await hoursOf(history, firstDay, from) : undefined;

  const meters = metersOf(history);
  const gaps = new Set<number>();
  const devices = meters.map(({ id, name }): DeviceUsage => {
    const sums = [...(byDevice.get(id)?.values() ?? [])].filter(({ day }) => day >= firstDay && day <= lastDay);
    const steps = hours ? (hours.get(id) ?? []) : stepsOf(sums, days);
    at.forEach((start, step) => {
      if ((steps[step]?.seconds ?? 0) + 60 < dueSeconds(history, id, start, at[step + 1] ?? to) / 2) gaps.add(step);
    });
    const wh = sums.reduce((sum, day) => sum + (day.wh ?? 0), 0);
    const watched = sums.reduce((sum, { seconds }) => sum + seconds, 0);
    const longDays = sums.filter(({ seconds }) => seconds >= STANDBY_DAY_SECONDS);
    const lows = longDays.flatMap(({ lowWatts }) => lowWatts ?? []).sort((a, b) => a - b);
    return {
      id,
      name,
      steps: at.map((_, step) => (steps[step]?.seconds ? kwhOf(steps[step].wh) : null)),
      kwh: kwhOf(wh),
      ...costOf(wh, price),
      gapMinutes: Math.max(0, Math.round((dueSeconds(history, id, from, to) - watched) / 60)),
      standbyWatts: lows[Math.floor(lows.length / 2)],
    };
  });

  const today = zone.dayOf(now);
  const since = zone.dayOf(Math.min(now, ...meters.map(({ id }) => recorder.meterSince(id) ?? now)));
  const oldest = Math.max(Math.min(since, store.firstDay), today - (hours ? DETAIL_DAYS : TEN_YEARS_DAYS));
  const earlier = firstDay > oldest ? dateOf(firstDay - 1) : undefined;
  const later = lastDay < today ? dateOf(lastDay + 1) : undefined;
  return { ...price, period, timeZone: zone.name, at, gaps: [...gaps].sort((a, b) => a - b), devices, earlier, later };
}

function addTo(steps: Step[], index: number, wh: number, seconds: number): void {
  if (index < 0) return;
  const step = (steps[index] ??= { wh: 0, seconds: 0 });
  step.wh += wh;
  step.seconds += seconds;
}

function stepsOf(sums: readonly DaySums[], firstDays: readonly number[]): Step[] {
  const steps: Step[] = [];
  for (const { day, wh = 0, seconds } of sums) {
    const index = firstDays.findLastIndex((first) => first <= day);
    addTo(steps, index, wh, seconds);
  }
  return steps;
}

async function hoursOf({ store, recorder }: History, day: number, from: number): Promise<Map<string, Step[]>> {
  const hours = new Map<string, Step[]>();
  await store.readLines({ firstDay: day, lastDay: day }, recorder.unsaved, ({ id, slots = [] }) => {
    const steps = hours.get(id) ?? [];
    hours.set(id, steps);
    for (const [at, count, seconds, wh] of slots) {
      for (let index = 0; index < count && wh !== null; index++) {
        addTo(steps, Math.floor((at + index * SLOT_MS - from) / HOUR_MS), wh, seconds);
      }
    }
  });
  return hours;
}
