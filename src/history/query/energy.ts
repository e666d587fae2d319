import type { Device } from '../../devices/device.ts';
import { dateOf } from '../../rules/zone.ts';
import { HearthError } from '../../support/errors.ts';
import type { History } from '../history.ts';
import { rounded } from '../store/records.ts';
import type { EnergyDay, Price, Range } from '../views.ts';
import { intervalOf, TEN_YEARS_DAYS } from './range.ts';

/** An answer must fit into one message. */
const MAX_ROWS = 200_000;

export function metersOf({ registry }: History): Device[] {
  return registry
    .list()
    .filter(({ capabilities }) => capabilities.energy)
    .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
}

export function kwhOf(wh: number): number {
  return rounded(wh / 1000, 4);
}

export function costOf(wh: number, { pricePerKwh }: Price): { cost?: number } {
  return pricePerKwh === undefined ? {} : { cost: rounded((wh / 1000) * pricePerKwh, 4) };
}

/** The seconds between two times for which a meter could have been watched: from its first reading until now. */
export function dueSeconds({ recorder, now }: History, id: string, from: number, to: number): number {
  return Math.max(0, Math.min(to, now) - Math.max(from, recorder.meterSince(id) ?? now)) / 1000;
}

export async function energyByDay(
  history: History,
  price: Price,
  params: Range & { device?: string },
): Promise<EnergyDay[]> {
  const { registry, store, recorder, zone } = history;
  const one = params.device === undefined ? undefined : registry.find(params.device);
  if (one && !one.capabilities.energy) throw new HearthError('unsupported', `${one.name} does not measure energy.`);
  const { firstDay, lastDay } = intervalOf(history, params, TEN_YEARS_DAYS);
  const { byDevice } = await store.readDays({ id: one?.id, firstDay, lastDay }, recorder.unsaved);
  const meters = (one ? [one] : metersOf(history)).map(({ id, name }) => ({ id, name, days: byDevice.get(id) }));
  const rows: EnergyDay[] = [];
  for (let day = firstDay; day <= lastDay; day++) {
    const [date, from, to] = [dateOf(day), zone.startOf(day), zone.startOf(day + 1)];
    for (const { id, name, days } of meters) {
      const { wh, seconds = 0 } = days?.get(day) ?? {};
      if (wh === undefined) continue;
      const row: EnergyDay = { day: date, id, name, kwh: kwhOf(wh), ...costOf(wh, price) };
      const gapMinutes = Math.round((dueSeconds(history, id, from, to) - seconds) / 60);
      if (gapMinutes > 0) row.gapMinutes = gapMinutes;
      rows.push(row);
    }
    if (rows.length > MAX_ROWS) throw new HearthError('too-large', 'That is too many days; ask for a year at a time.');
  }
  return rows;
}
