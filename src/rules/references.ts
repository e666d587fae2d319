import { type KeyOf, sceneOf } from './actions.ts';
import { definitionOf } from './rule-types/index.ts';
import type { DeviceRef, RuleDraft, Scene, SceneDraft, TriggerAction } from './types.ts';

type Rebind = (ref: DeviceRef) => DeviceRef;

export function refsOf(rule: RuleDraft): DeviceRef[] {
  return 'source' in rule ? [rule.source, ...rule.targets] : rule.targets;
}

/** Replaces every device in a rule. One that is then named twice is kept once, or a toggle would undo itself. */
export function rebindRule<Given extends RuleDraft>(rule: Given, bind: Rebind, keyOf: KeyOf): Given {
  const targets = [...new Map(rule.targets.map(bind).map((ref) => [keyOf(ref), ref])).values()];
  return { ...rule, targets, ...('source' in rule && { source: bind(rule.source) }) };
}

export function rebindScene<Given extends SceneDraft>(scene: Given, bind: Rebind, keyOf: KeyOf): Given {
  const states = scene.states.map(({ device, state }) => ({ device: bind(device), state }));
  return { ...scene, states: [...new Map(states.map((each) => [keyOf(each.device), each])).values()] };
}

/** Makes a rule name its scenes by id, so that it survives their renaming. `aliases` maps other ids to ours. */
export function pinScenes(rule: RuleDraft, scenes: readonly Scene[], aliases?: Map<string, string>): RuleDraft {
  const pin = <Given extends TriggerAction>(action: Given): Given => {
    if (action.type !== 'scene') return action;
    return { ...action, scene: aliases?.get(action.scene) ?? sceneOf(scenes, action.scene)?.id ?? action.scene };
  };
  return definitionOf(rule).mapActions?.(rule, pin) ?? rule;
}
