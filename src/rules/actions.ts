import type { EffectChoice } from '../effects/choice.ts';
import { comparable } from '../support/text.ts';
import { definitionOf } from './rule-types/index.ts';
import { labelOf } from './sentence.ts';
import { isTargetless, standInFor } from './targetless.ts';
import type { Action, DeviceRef, Rule, Scene, TriggerAction } from './types.ts';

/** Tells which references mean the same device. */
export type KeyOf = (ref: DeviceRef) => string;

/** For where no devices are known. */
export const plainKey: KeyOf = (ref) => ref.id ?? ref.host ?? comparable(labelOf(ref));

export function sceneOf(scenes: readonly Scene[], idOrName: string): Scene | undefined {
  return (
    scenes.find(({ id }) => id === idOrName) ?? scenes.find(({ name }) => comparable(name) === comparable(idOrName))
  );
}

export function ruleOf(rules: readonly Rule[], idOrName: string): Rule | undefined {
  const exact = rules.find(({ id }) => id === idOrName);
  const named = exact ? [exact] : rules.filter(({ name }) => comparable(name) === comparable(idOrName));
  return named.length === 1 ? named[0] : undefined;
}

/** Everything that a rule may do, its first action first. */
export function actionsOf(rule: Rule): [TriggerAction, ...TriggerAction[]] {
  return definitionOf(rule).actions(rule);
}

/** What only the mode engine can check in a rule. Most rules have none, and must not cause it to be loaded. */
export function effectChoicesOf(rule: Rule): EffectChoice[] {
  return actionsOf(rule).flatMap((action): EffectChoice[] => {
    if (action.type === 'effect') return [{ mode: action.mode, params: action.params }];
    if (action.type !== 'notify' || action.color === undefined) return [];
    return [{ mode: 'notification', params: { color: action.color } }];
  });
}

/** A scene goes to its own devices, and so does the end of a schedule that has nothing but a scene. */
export function targetsOf(rule: Rule, action: TriggerAction, scenes: readonly Scene[]): DeviceRef[] {
  if (isTargetless(action)) return [standInFor(rule.id, action)];
  const source = action.type === 'scene' || rule.targets.length > 0 ? action : actionsOf(rule)[0];
  if (source.type !== 'scene') return rule.targets;
  return sceneOf(scenes, source.scene)?.states.map(({ device }) => device) ?? [];
}

/** Every device that a rule may act on. */
export function reachOf(rule: Rule, scenes: readonly Scene[]): DeviceRef[] {
  return actionsOf(rule).flatMap((action) => targetsOf(rule, action, scenes));
}

/** What a scene does to one of its devices. Any other action is returned as it is. */
export function actionFor<Given extends TriggerAction>(
  action: Given,
  target: DeviceRef,
  scenes: readonly Scene[],
): Given | Action {
  const scene = action.type === 'scene' ? sceneOf(scenes, action.scene) : undefined;
  const state = scene?.states.find(({ device }) => device === target)?.state;
  return state ? { type: 'set', ...state, fadeSeconds: scene.fadeSeconds } : action;
}

/** What a rule does, leaving out what it is called and whether it is enabled. Equal rules give equal text. */
export function behaviourOf(item: object, keyOf: KeyOf): string {
  const plain = { ...item, id: 0, version: 0, changedAt: 0, name: 0, enabled: 0, showInHome: 0 };
  return JSON.stringify(plain, (key, value: unknown) => {
    if (key === 'targets' || key === 'sources') return (value as DeviceRef[]).map(keyOf).sort();
    if (key === 'source' || key === 'device') return typeof value === 'object' ? keyOf(value as DeviceRef) : value;
    if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });
}

/** Whether an edit leaves what a rule does as it was, as a new name does. */
export function actsAlike(a: Rule, b: Rule | undefined, keyOf: KeyOf): boolean {
  return a === b || (a.enabled === b?.enabled && behaviourOf(a, keyOf) === behaviourOf(b, keyOf));
}
