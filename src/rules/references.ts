import { type KeyOf, ruleOf, sceneOf } from './actions.ts';
import { definitionOf } from './rule-types/index.ts';
import type { DeviceRef, Rule, RuleDraft, Scene, SceneDraft, TriggerAction } from './types.ts';

type Rebind = (ref: DeviceRef) => DeviceRef;

export function refsOf(rule: RuleDraft): DeviceRef[] {
  const sources = 'source' in rule ? [rule.source] : 'sources' in rule ? rule.sources : [];
  const asked = rule.onlyIf?.flatMap((each) => ('device' in each ? [each.device] : [])) ?? [];
  return [...sources, ...rule.targets, ...asked];
}

/** Replaces every device in a rule. One that is then named twice is kept once, or a toggle would undo itself. */
export function rebindRule<Given extends RuleDraft>(rule: Given, bind: Rebind, keyOf: KeyOf): Given {
  const bindAll = (refs: DeviceRef[]): DeviceRef[] => [
    ...new Map(refs.map(bind).map((ref) => [keyOf(ref), ref])).values(),
  ];
  const onlyIf = rule.onlyIf?.map((each) => ('device' in each ? { ...each, device: bind(each.device) } : each));
  return {
    ...rule,
    targets: bindAll(rule.targets),
    ...('source' in rule && { source: bind(rule.source) }),
    ...('sources' in rule && { sources: bindAll(rule.sources) }),
    ...(onlyIf && { onlyIf }),
  };
}

export function rebindScene<Given extends SceneDraft>(scene: Given, bind: Rebind, keyOf: KeyOf): Given {
  const states = scene.states.map(({ device, state }) => ({ device: bind(device), state }));
  return { ...scene, states: [...new Map(states.map((each) => [keyOf(each.device), each])).values()] };
}

/** Makes a rule name other rules by id, so that it survives their renaming. */
export function pinRules(rule: RuleDraft, rules: readonly Rule[]): RuleDraft {
  const pin = <Given extends TriggerAction>(action: Given): Given =>
    action.type === 'rule' ? { ...action, rule: ruleOf(rules, action.rule)?.id ?? action.rule } : action;
  return definitionOf(rule).mapActions?.(rule, pin) ?? rule;
}

/** Makes a rule name its scenes by id, so that it survives their renaming. `aliases` maps other ids to ours. */
export function pinScenes(rule: RuleDraft, scenes: readonly Scene[], aliases?: Map<string, string>): RuleDraft {
  const pin = <Given extends TriggerAction>(action: Given): Given => {
    if (action.type !== 'scene') return action;
    return { ...action, scene: aliases?.get(action.scene) ?? sceneOf(scenes, action.scene)?.id ?? action.scene };
  };
  return definitionOf(rule).mapActions?.(rule, pin) ?? rule;
}
