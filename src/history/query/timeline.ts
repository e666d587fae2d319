import { AWAY, BACK } from '../../devices/activity.ts';
import type { History } from '../history.ts';
import { TIMELINE_KEYS } from '../keys.ts';
import type { Change } from '../store/records.ts';
import type { Range, Timeline } from '../views.ts';
import { intervalOf, startOf } from './range.ts';

type Edge = [at: number, holds: boolean];

const isActive = (value: unknown): boolean => value === true || (typeof value === 'string' && value !== 'closed');

/** When a device was on, or open, or saw motion, and when it was away. */
export async function timelineOf(history: History, params: Range & { device: string }): Promise<Timeline> {
  const { registry, store, recorder, zone, now } = history;
  const { id, state, availability } = registry.find(params.device);
  const { from, to, firstDay } = intervalOf(history, params);
  // The changes after the range count too: the first of them tells how things stood before it.
  const changes: Change[] = [];
  await store.readLines({ id, firstDay, lastDay: zone.dayOf(now) }, recorder.unsaved, (line) => {
    changes.push(...(line.changes ?? []));
  });
  changes.sort(([a], [b]) => a - b);

  const key = TIMELINE_KEYS.find((each) => each in state);
  const active = changes.flatMap(([at, what]): Edge[] =>
    key && typeof what === 'object' && key in what ? [[at, isActive(what[key])]] : [],
  );
  const away = changes.flatMap(([at, what]): Edge[] => (what === AWAY || what === BACK ? [[at, what === AWAY]] : []));
  const added = changes.find(([, what]) => what === 'added')?.[0];
  const known = { from: Math.max(from, added ?? startOf(Math.min(store.firstDay, zone.dayOf(now)), zone)), to };
  const spans = [
    ...spansOf(active, key !== undefined && isActive(state[key]), { ...known, state: 'active' }),
    ...spansOf(away, availability.status === 'unavailable', { ...known, state: 'away' }),
  ];
  return { from, to, timeZone: zone.name, key, spans };
}

/** The parts of `whole` in which something held. */
function spansOf(edges: Edge[], holdsNow: boolean, whole: Timeline['spans'][number]): Timeline['spans'] {
  const spans: Timeline['spans'] = [];
  let since = (edges[0] ? !edges[0][1] : holdsNow) ? whole.from : undefined;
  for (const [at, holds] of [...edges, [whole.to, false] satisfies Edge]) {
    if (holds) since ??= at;
    else if (since !== undefined) {
      spans.push({ ...whole, from: Math.max(since, whole.from), to: Math.min(at, whole.to) });
      since = undefined;
    }
  }
  return spans.filter(({ from, to }) => from < to);
}
