import { type ActivityEntry, toEntry } from '../../devices/activity.ts';
import type { History } from '../history.ts';
import { type Change, type Line, RULE_PREFIX } from '../store/records.ts';
import type { EntriesParams } from '../views.ts';
import { intervalOf } from './range.ts';

interface Found {
  id: string;
  change: Change;
}

/** The newest `limit` entries, oldest first. Devices go by their present names. */
export async function entriesOf(history: History, params: EntriesParams & { limit: number }): Promise<ActivityEntry[]> {
  const { registry, store, recorder, zone } = history;
  const { device, cause, limit } = params;
  const { from, to, ...days } = intervalOf(history, params);
  let found: Found[] = [];
  let earliest = from;
  const trim = (): void => {
    found.sort((a, b) => a.change[0] - b.change[0]);
    earliest = found.at(-limit)?.change[0] ?? earliest;
    found = found.filter(({ change }) => change[0] >= earliest);
  };
  const visit = ({ id, changes = [] }: Line): void => {
    for (const change of changes) {
      const [at, , why] = change;
      const source = typeof why === 'object' ? why.source : why;
      if (at >= earliest && at < to && (cause === undefined || cause === source)) found.push({ id, change });
    }
    if (found.length > 2 * limit + 1000) trim();
  };
  const id = device === undefined ? undefined : registry.find(device).id;
  await store.readLines({ id, ...days }, recorder.unsaved, visit, ({ lastDay }) => {
    trim();
    return zone.startOf(lastDay + 2) > earliest;
  });
  trim();
  return found.map(({ id, change: [at, what, why] }) => {
    const cause = typeof why === 'string' ? { source: why } : why;
    const news = typeof what === 'string' ? { summary: what } : { changes: what };
    const name = (id.startsWith(RULE_PREFIX) ? cause?.name : registry.get(id)?.name) ?? id;
    return toEntry({ at, device: { id, name }, news: { ...news, ...(cause && { cause }) } });
  });
}
