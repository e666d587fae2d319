import type { Finding } from '../support/finding.ts';
import { capitalised } from '../support/text.ts';
import { pauseOf } from './breaks.ts';
import type { Rules } from './service.ts';
import type { Firing } from './types.ts';

const check = 'Rules';
const WARNINGS_SHOWN = 20;
const TROUBLE: Partial<Record<Firing['outcome'], string>> = {
  failed: 'It failed last time.',
  unconfirmed: 'Its last action is unconfirmed.',
};

export async function checkRules({ scope, store, engine, presenter }: Rules): Promise<Finding[]> {
  const enabled = store.rules.filter((rule) => rule.enabled);
  const remedy = 'Edit the rule on the settings page.';
  const byRule = await presenter.withReview(enabled, (rule, review) => {
    const last = engine.outcomes.lastOf(rule.id);
    const trouble = last && TROUBLE[last.outcome];
    const failure = trouble ? [`${trouble} ${last.message ?? ''}`] : [];
    const messages = [...review.warningsFor(rule).map(({ message }) => message), ...failure];
    return messages.map((message): Finding => ({
      check,
      status: 'warning',
      message: `"${rule.name}": ${message}`,
      remedy,
    }));
  });
  const warnings = byRule.flat();
  const hidden = warnings.length - WARNINGS_SHOWN;
  const more = hidden > 0 ? `; "hearth rules list" has ${hidden} more warnings` : '';
  const message = `${enabled.length} of ${store.rules.length} enabled, in ${store.almanac.zone.name}${more}.`;
  const { problem } = presenter.heartbeat;
  const paused = enabled.flatMap((rule): Finding[] => {
    const until = pauseOf(rule, store.breaks, scope.clock.now())?.until;
    if (until === undefined) return [];
    const time = store.almanac.zone.textOf(until);
    return [
      { check, status: 'ok', message: `"${rule.name}" is paused until ${time}; "hearth rules resume" ends that.` },
    ];
  });
  return [
    problem ? asFinding(problem) : { check, status: 'ok', message },
    ...paused.slice(0, WARNINGS_SHOWN),
    ...warnings.slice(0, WARNINGS_SHOWN),
  ];
}

/** A heartbeat's problem is its cause, a semicolon and its remedy. */
function asFinding(problem: string): Finding {
  const [cause = '', remedy] = problem.split('; ');
  return { check, status: 'problem', message: `${cause}.`, remedy: remedy && capitalised(remedy) };
}
