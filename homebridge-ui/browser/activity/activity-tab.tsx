import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { describeCause } from '../../../src/control/wording.ts';
import type { ActivityEntry } from '../../../src/devices/activity.ts';
import { connection } from '../devices/home.ts';
import { Button } from '../kit/buttons.tsx';
import { Search } from '../kit/fields.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Empty, Loaded } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { Tabs } from '../kit/tabs.tsx';
import { formatDate, matches } from '../kit/wording.ts';
import { watch } from '../link/api.ts';
import { Health } from './health.tsx';

const KEPT_ENTRIES = 500;
const ENTRIES_AT_A_TIME = 30;
const VIEWS = [
  { id: 'changes', title: 'Changes' },
  { id: 'health', title: 'Health' },
] as const;

export function ActivityTab(): VNode {
  const [view, setView] = useState<(typeof VIEWS)[number]['id']>('changes');
  const running = useStore(connection) === 'connected';
  return (
    <div class="h-stack">
      {running && <Tabs minor label="Activity" tabs={VIEWS} current={view} onChange={setView} />}
      {running && view === 'changes' ? <Changes /> : <Health running={running} />}
    </div>
  );
}

function Changes(): VNode {
  const [live, setLive] = useState<ActivityEntry[]>([]);
  // The page's connection notice already reports a broken stream.
  useEffect(() => {
    const onUpdate = (entry: ActivityEntry): void => setLive((older) => [entry, ...older].slice(0, KEPT_ENTRIES));
    return watch('activity.watch', {}, { onUpdate, onDown: () => undefined });
  }, []);
  const earlier = useQuery('activity.list', {});
  return (
    <Loaded query={earlier}>
      {(listed) => {
        // The stream and the list overlap by whatever happened while the list was on its way.
        const known = new Set(listed.map(keyOf));
        return <Entries entries={[...live.filter((entry) => !known.has(keyOf(entry))), ...listed]} />;
      }}
    </Loaded>
  );
}

function keyOf({ at, id, summary }: ActivityEntry): string {
  return `${at} ${id} ${summary}`;
}

function Entries({ entries }: { entries: ActivityEntry[] }): VNode {
  const [query, setQuery] = useState('');
  const [limit, setLimit] = useState(ENTRIES_AT_A_TIME);
  if (entries.length === 0) {
    return (
      <Empty icon="pulse" title="Nothing has changed since Hearth started">
        <p>Switch something, and it appears here with its cause.</p>
      </Empty>
    );
  }
  const found = entries.filter(({ name, summary, cause }) =>
    matches(query, name, summary, cause && describeCause(cause)),
  );
  const days = new Map<string, ActivityEntry[]>();
  for (const entry of found.slice(0, limit)) {
    const day = formatDate(entry.at, { weekday: 'long', day: 'numeric', month: 'long' });
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  return (
    <>
      <Search label="Search by device, change or cause" value={query} onChange={setQuery} />
      {found.length === 0 && <p role="status">Nothing matches “{query}”.</p>}
      {[...days].map(([day, ofDay]) => (
        <section key={day}>
          <h2 class="h-caption">{day}</h2>
          <ul class="h-list">
            {ofDay.map(({ at, name, summary, cause }, index) => (
              <li key={index} class="h-event">
                <time class="h-hint" dateTime={at}>
                  {formatDate(at, { timeStyle: 'medium' })}
                </time>
                <span>
                  <strong>{name}</strong> {summary}
                </span>
                {cause && <span class="h-hint">by {describeCause(cause)}</span>}
              </li>
            ))}
          </ul>
        </section>
      ))}
      {found.length > limit && (
        <Button onClick={() => setLimit(limit + 4 * ENTRIES_AT_A_TIME)}>Show earlier changes</Button>
      )}
    </>
  );
}
