import type { VNode } from 'preact';
import type { EventView } from '../../../src/rules/views.ts';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { useStore } from '../kit/store.ts';
import { HOUR_12, inWords, momentOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { AskForCity } from './ask-for-city.tsx';
import { type Draft, followsSun, missingFrom, suggestName } from './drafts.ts';
import { overview } from './overview.ts';
import { Warnings } from './warnings.tsx';

/** Resolves with the rule's id. */
export async function saveDraft(rule: Draft): Promise<string> {
  const todo = missingFrom(rule);
  if (todo) throw new Error(todo);
  const named = { ...rule, name: rule.name.trim() || suggestName(rule) };
  return (await call('rules.save', { rule: named, hour12: HOUR_12 })).rule.id;
}

/** The plugin's preview of the rule, updated as the user types. */
export function ReadBack({ rule }: { rule: Draft }): VNode {
  const todo = missingFrom(rule);
  const { latitude, timeZone } = useStore(overview)?.place ?? {};
  const check = useQuery('rules.check', todo ? undefined : { rule, hour12: HOUR_12 }, {
    delayMs: TYPING_MS,
    version: latitude,
  });
  const result = check.data && 'sentence' in check.data ? check.data : undefined;
  const error = check.data && 'error' in check.data ? check.data.error : check.error;
  const asksForCity = followsSun(rule) && latitude === undefined;
  return (
    <>
      {followsSun(rule) && <AskForCity />}
      <div class="h-readback" role="status" aria-label="The rule in words">
        {result ? (
          <strong>{result.sentence}</strong>
        ) : (
          <p class={error ? 'h-problem' : 'h-hint'}>{error ? inWords(error) : (todo ?? '…')}</p>
        )}
        {result && result.next.length > 0 && <NextFirings events={result.next} timeZone={timeZone} />}
      </div>
      {result && <Warnings warnings={result.warnings.filter(({ kind }) => !asksForCity || kind !== 'will-not-fire')} />}
    </>
  );
}

function NextFirings({ events, timeZone }: { events: EventView[]; timeZone?: string }): VNode {
  const moments = new Set(events.map(({ at, action }) => `${momentOf(at, timeZone)}: ${action}`));
  return (
    <>
      <p class="h-caption">Next</p>
      <ul aria-label="Next firings">
        {[...moments].map((moment) => (
          <li key={moment}>{moment}</li>
        ))}
      </ul>
    </>
  );
}
