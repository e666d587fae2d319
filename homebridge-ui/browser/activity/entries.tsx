import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { ActivityEntry } from '../../../src/devices/activity.ts';
import { describeCause } from '../../../src/devices/cause.ts';
import { Button } from '../kit/buttons.tsx';
import { useAction, useQuery } from '../kit/hooks.ts';
import { Loaded, Outcome } from '../kit/notes.tsx';
import { formatDate, matches } from '../kit/wording.ts';
import { call, watch } from '../link/api.ts';

const PAGE = 500;
const MORE_AT_A_TIME = 120;

/** `device` is an id. */
export interface Filter {
  device?: string;
  cause?: string;
  from?: string;
}

export interface Entries {
  query: ReturnType<typeof useQuery<'history.list'>>;
  /** Newest first. */
  all: ActivityEntry[];
  /** Fetches the page before, if there may be one. */
  fetchEarlier?: () => Promise<void>;
}

const keyOf = ({ at, id, summary }: ActivityEntry): string => `${at} ${id} ${summary}`;

/** The stored entries, and those that come in while they are shown. */
export function useEntries(filter: Filter): Entries {
  const [live, setLive] = useState<ActivityEntry[]>([]);
  const [exhausted, setExhausted] = useState<ActivityEntry[]>();
  // The page's connection notice already reports a broken stream.
  useEffect(() => {
    const onUpdate = (entry: ActivityEntry): void => setLive((older) => [entry, ...older].slice(0, PAGE));
    return watch('activity.watch', {}, { onUpdate, onDown: () => undefined });
  }, []);
  const query = useQuery('history.list', { ...filter, limit: PAGE });
  const { data: stored = [] } = query;
  // The stream and the list overlap by whatever happened before the list arrived.
  const known = new Set(stored.slice(-2 * PAGE).map(keyOf));
  const all = [...live.filter((entry) => !known.has(keyOf(entry))), ...stored.toReversed()].filter(
    ({ id, cause }) => id === (filter.device ?? id) && cause?.source === (filter.cause ?? cause?.source),
  );
  const fetchEarlier = async (): Promise<void> => {
    const page = await call('history.list', { ...filter, to: stored[0]?.at, limit: PAGE });
    const longer = [...page, ...stored];
    query.set(longer);
    if (page.length < PAGE) setExhausted(longer);
  };
  return { query, all, fetchEarlier: stored.length >= PAGE && exhausted !== stored ? fetchEarlier : undefined };
}

interface ListProps {
  entries: Entries;
  /** How many to show before the user asks for more. */
  first: number;
  search?: string;
  ofOneDevice?: boolean;
}

export function EntryList({
  entries: { query, all, fetchEarlier },
  first,
  search = '',
  ofOneDevice,
}: ListProps): VNode {
  const [limit, setLimit] = useState(first);
  const fetching = useAction();
  const found = all.filter(({ name, summary, cause }) => matches(search, name, summary, cause && describeCause(cause)));
  const days = new Map<string, ActivityEntry[]>();
  for (const entry of found.slice(0, limit)) {
    const day = formatDate(entry.at, { weekday: 'long', day: 'numeric', month: 'long' });
    days.set(day, [...(days.get(day) ?? []), entry]);
  }
  const showMore = (): void => {
    setLimit(limit + MORE_AT_A_TIME);
    if (fetchEarlier && found.length < limit + MORE_AT_A_TIME) fetching.run(fetchEarlier);
  };
  const Heading = ofOneDevice ? 'h4' : 'h2';
  return (
    <Loaded query={query}>
      {() => (
        <>
          {found.length === 0 && <p role="status">{search ? `Nothing matches “${search}”.` : 'No changes to show.'}</p>}
          {[...days].map(([day, ofDay]) => (
            <section key={day}>
              <Heading class="h-caption">{day}</Heading>
              <ul class="h-list">
                {ofDay.map(({ at, name, summary, cause }, index) => (
                  <li key={index} class="h-event">
                    <time class="h-hint" dateTime={at}>
                      {formatDate(at, { timeStyle: 'medium' })}
                    </time>
                    <span>
                      {!ofOneDevice && <strong>{name}</strong>} {summary}
                    </span>
                    {cause && <span class="h-hint">by {describeCause(cause)}</span>}
                  </li>
                ))}
              </ul>
            </section>
          ))}
          {(found.length > limit || fetchEarlier) && (
            <Button busy={fetching.busy} onClick={showMore}>
              Show earlier changes
            </Button>
          )}
          <Outcome of={fetching} />
        </>
      )}
    </Loaded>
  );
}
