import { toCsv } from './csv.ts';
import type { EnergyDay } from './views.ts';

export function energyCsv(days: readonly EnergyDay[]): string {
  const rows = days.map(({ day, id, name, kwh, cost, gapMinutes = 0 }) => [day, id, name, kwh, cost, gapMinutes]);
  return toCsv([['day', 'id', 'name', 'kwh', 'cost', 'gapMinutes'], ...rows]);
}
