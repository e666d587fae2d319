import { actionsOf, ruleOf } from '../actions.ts';
import type { Contents } from '../rule-store.ts';
import { hostOf } from '../targetless.ts';
import type { ImportReport, Rule } from '../types.ts';

/**
 * A file must not make Hearth call an address that the user has not seen. So a rule with a webhook arrives disabled, and
 * so does one that could lead to a webhook by enabling other rules.
 */
export function disableWebhooks([contents, report]: [Contents, ImportReport]): [Contents, ImportReport] {
  const byId = new Map(contents.rules.map((rule) => [rule.id, rule]));
  const hasWebhooks = contents.rules.some((rule) => hostCalledBy(rule) !== undefined);
  const held = new Set<Rule>();
  for (const entry of hasWebhooks ? report.entries : []) {
    const rule = entry.kind === 'rule' && entry.status !== 'duplicate' ? byId.get(entry.id ?? '') : undefined;
    const note = rule?.enabled && reasonToHold(rule, contents.rules);
    if (!note) continue;
    held.add(rule);
    entry.status = 'changed';
    entry.notes.push(note);
  }
  if (held.size === 0) return [contents, report];
  const rules = contents.rules.map((rule) => (held.has(rule) ? { ...rule, enabled: false } : rule));
  return [{ ...contents, rules }, report];
}

function reasonToHold(rule: Rule, rules: readonly Rule[]): string | undefined {
  const host = hostCalledBy(rule);
  if (host !== undefined) return `It calls ${host}; check the address, then enable it.`;
  const leadsOn = enabledBy(rule).some((idOrName) => {
    const other = ruleOf(rules, idOrName);
    return !other || hostCalledBy(other) !== undefined || enabledBy(other).length > 0;
  });
  return leadsOn ? 'It may enable a rule that calls a web address; check that one, then enable this.' : undefined;
}

function hostCalledBy(rule: Rule): string | undefined {
  return actionsOf(rule).flatMap((action) => (action.type === 'webhook' ? [hostOf(action.url)] : []))[0];
}

function enabledBy(rule: Rule): string[] {
  return actionsOf(rule).flatMap((action) => (action.type === 'rule' && action.enabled ? [action.rule] : []));
}
