import * as z from 'zod';
import { method, type Methods } from '../control/method.ts';
import type { ActivityEntry } from '../devices/activity.ts';
import type { History } from './history.ts';
import type { EnergyDay, EntriesParams, Period, Price, Range, Readings, Timeline, Usage } from './views.ts';

const MAX_ENTRIES = 5000;

/** `device` is an id or a name. */
export interface HistoryApi {
  /** Oldest first. For more than `limit`, ask again with the first entry's `at` as `to`. */
  'history.list': { params: EntriesParams; result: ActivityEntry[] };
  'history.timeline': { params: Range & { device: string }; result: Timeline };
  /** Every ten minutes for the last 30 days, or `daily` for ten years. */
  'history.readings': { params: Range & { device: string; daily?: boolean }; result: Readings };
  'history.energy': { params: Range & { device?: string }; result: EnergyDay[] };
  /** The period that holds `date`, or today. */
  'history.usage': { params: { period: Period; date?: string }; result: Usage };
}

/** The code that answers is loaded by the first question. */
export function historyMethods(history: History, price: Price): Methods<HistoryApi> {
  const text = z.string().optional();
  const range = z.object({ device: text, from: text, to: text });
  const ofDevice = range.extend({ device: z.string() });
  return {
    'history.list': method(
      range.extend({ cause: text, limit: z.int().min(1).max(MAX_ENTRIES).default(MAX_ENTRIES) }),
      async (params) => (await import('./query/entries.ts')).entriesOf(history, params),
    ),
    'history.timeline': method(ofDevice, async (params) =>
      (await import('./query/timeline.ts')).timelineOf(history, params),
    ),
    'history.readings': method(ofDevice.extend({ daily: z.boolean().optional() }), async (params) =>
      (await import('./query/readings.ts')).readingsOf(history, params),
    ),
    'history.energy': method(range, async (params) =>
      (await import('./query/energy.ts')).energyByDay(history, price, params),
    ),
    'history.usage': method(z.object({ period: z.enum(['day', 'month', 'year']), date: text }), async (params) =>
      (await import('./query/usage.ts')).usageOf(history, price, params),
    ),
  };
}
