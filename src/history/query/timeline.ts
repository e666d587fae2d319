import { AWAY, BACK } from '../../devices/activity.ts';
import { clamp } from '../../support/numbers.ts';
import type { History } from '../history.ts';
import { TIMELINE_KEYS } from '../keys.ts';
import type { Change } from '../store/records.ts';
import type { Range, Timeline } from '../views.ts';
import { intervalOf } from './range.ts';

interface Edge {
  at: number;
  state: 'active' | 'away';
  holds: boolean;
}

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
    key && typeof what === 'object' && key in what ? [{ at, state: 'active', holds: isActive(what[key]) }] : [],
  );
  const away = changes.flatMap(([at, what]): Edge[] =>
    what === AWAY || what === BACK ? [{ at, state: 'away', holds: what === AWAY }] : [],
  );
  const added = changes.find(([, what]) => what === 'added')?.[0];
  const start = Math.max(from, added ?? zone.startOf(Math.min(store.firstDay, zone.dayOf(now))));
  const holds = {
    active: active[0] ? !active[0].holds : key !== undefined && isActive(state[key]),
    away: away[0] ? !away[0].holds : availability.status === 'unavailable',
  };
  const edges = [...active, ...away].sort((a, b) => a.at - b.at);
  return { from, to, timeZone: zone.name, key, spans: spansOf(edges, holds, start, to) };
}

/** `holds` is how things stood before the first edge. While a device is away, its state is not known. */
function spansOf(edges: Edge[], holds: Record<Edge['state'], boolean>, from: number, to: number): Timeline['spans'] {
  const spans: Timeline['spans'] = [];
  let since = from;
  for (const edge of [...edges, undefined]) {
    const until = clamp(edge?.at ?? to, since, to);
    const state = holds.away ? 'away' : holds.active ? 'active' : undefined;
    const last = spans.at(-1);
    if (last && last.state === state && last.to === since) last.to = until;
    else if (state && until > since) spans.push({ from: since, to: until, state });
    since = until;
    if (edge) holds[edge.state] = edge.holds;
  }
  return spans;
}
