import type { Effects } from '../../effects/effects.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { effectChoicesOf } from '../actions.ts';
import type { RuleStore, Contents } from '../rule-store.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { checkLimits } from '../limits.ts';
import { Review } from '../review/warnings.ts';
import { inSlices, type Steps } from '../steps.ts';
import type { ImportReport, Rule } from '../types.ts';
import { mergeFile } from './merge.ts';
import type { RuleFile } from './rule-file.ts';
import { disableWebhooks } from './webhooks.ts';

export interface ImportContext {
  scope: Scope;
  store: RuleStore;
  resolver: DeviceResolver;
  effects: () => Promise<Effects>;
}

export interface ImportOptions {
  dryRun?: boolean;
  replace?: boolean;
}

/** Adds a file's rules to the store, and reports on each rule with all that the editor would have warned of. */
export async function importFile(
  context: ImportContext,
  file: RuleFile,
  options: ImportOptions,
): Promise<ImportReport> {
  const { scope, store, resolver } = context;
  const [merged, report] = await store.update(async (contents) => {
    const merging = {
      now: scope.clock.now(),
      replace: options.replace,
      located: store.almanac.located,
      devices: resolver,
    };
    const outcome = disableWebhooks(await inSlices(mergeFile(contents, file, merging), scope.signal));
    checkLimits(outcome[0]);
    return [options.dryRun ? contents : outcome[0], outcome];
  });

  const byId = new Map(merged.rules.map((rule) => [rule.id, rule]));
  const added = report.entries.flatMap(({ kind, status, id = '', notes }) => {
    const rule = kind === 'rule' && status !== 'duplicate' ? byId.get(id) : undefined;
    return rule ? [{ rule, notes }] : [];
  });
  const hasEffects = added.some(({ rule }) => effectChoicesOf(rule).length > 0);
  // The rules are saved by now, and a mode engine that fails to start logs that itself.
  const effects = hasEffects ? await context.effects().catch(() => undefined) : undefined;
  await inSlices(annotate(added, merged, context, effects), scope.signal);

  const zone = file.place?.timeZone;
  if (zone !== undefined && zone !== store.almanac.zone.name) {
    report.notes.push(`The file comes from another time zone; its times now mean ${store.almanac.zone.name}.`);
  }
  return report;
}

function* annotate(
  added: readonly { rule: Rule; notes: string[] }[],
  merged: Contents,
  { scope, store, resolver }: ImportContext,
  effects: Effects | undefined,
): Steps<void> {
  const surroundings = { rules: merged.rules, broker: store.broker };
  const setting = { almanac: store.almanacFor(merged), scenes: merged.scenes, surroundings };
  const review = yield* Review.of(merged.rules, setting, resolver, scope.clock.now());
  for (const { rule, notes } of added) {
    if (!rule.enabled) notes.push('It is disabled.');
    notes.push(...review.warningsFor(rule).map(({ message }) => message));
    try {
      for (const choice of effectChoicesOf(rule)) effects?.check(choice);
    } catch (error) {
      // The rule is kept anyway: the mode may be a custom one that is not installed yet.
      notes.push(`Its effect will not play. ${messageOf(error)}`);
    }
    yield;
  }
}
