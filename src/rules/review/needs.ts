import { actionsOf, plainKey, ruleOf } from '../actions.ts';
import { canSense } from '../conditions.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { canJudge, excludes } from '../only-if.ts';
import type { Setting } from '../planner.ts';
import type { Sensing } from '../readings.ts';
import { isTargetless } from '../targetless.ts';
import type { DeviceRef, Rule, Warning } from '../types.ts';

/** What is wrong with the devices that a rule listens to or asks about. */
export function aboutSensors(rule: Rule, resolver: DeviceResolver, unknown: (ref: DeviceRef) => Warning): Warning[] {
  const check = (ref: DeviceRef, can: (device: Sensing) => boolean, lack: string): Warning[] => {
    const device = resolver.resolve(ref);
    if (!device) return [unknown(ref)];
    return can(device) ? [] : [{ kind: 'unsupported', message: `${device.name} ${lack}.` }];
  };
  const warnings = (rule.onlyIf ?? []).flatMap((each) => {
    if (!('device' in each)) return [];
    return check(
      each.device,
      (device) => canJudge(each, device),
      'does not report what a condition asks, so the rule never fires',
    );
  });
  if (rule.type === 'trigger') {
    const can = (device: Sensing): boolean => canSense(device, rule.event, rule.reading);
    warnings.unshift(...check(rule.source, can, 'does not report that, so the rule never fires'));
  } else if (rule.type === 'motion-light') {
    warnings.unshift(
      ...rule.sources.flatMap((ref) => check(ref, (device) => canSense(device, 'motion'), 'does not sense motion')),
    );
  }
  return warnings;
}

/** What a rule needs apart from devices: a location, a broker, another rule. */
export function aboutNeeds(rule: Rule, { almanac, surroundings }: Setting): Warning[] {
  const warnings: Warning[] = [];
  const warn = (kind: Warning['kind'], message: string): number => warnings.push({ kind, message });
  if (!almanac.located && rule.onlyIf?.some((each) => 'sun' in each)) {
    warn(
      'will-not-fire',
      'It will not fire, because its condition on the sun needs a location; set one in the settings.',
    );
  }
  if (
    rule.type === 'trigger' &&
    rule.event === 'offline' &&
    rule.action.type !== 'mirror' &&
    rule.action.type !== 'opposite'
  ) {
    if (rule.onlyIf?.some((each) => 'device' in each && plainKey(each.device) === plainKey(rule.source))) {
      warn('will-not-fire', 'It will not fire, because a condition on a device that is offline is false; remove it.');
    }
  }
  if (rule.onlyIf?.some((a, _index, all) => all.some((b) => excludes(a, b, plainKey)))) {
    warn('will-not-fire', 'It will not fire, because two of its conditions cannot both hold; remove one.');
  }
  const actions = actionsOf(rule);
  if (rule.targets.length > 0 && actions.every(isTargetless)) {
    warn('unsupported', 'Its action does nothing to its devices; remove them, or add a second rule for them.');
  }
  if (!surroundings) return warnings;
  const { broker, rules } = surroundings;
  for (const action of actions) {
    if (action.type === 'publish' && !broker) {
      warn('will-not-fire', 'It needs an MQTT broker; add one in the settings.');
    }
    if (action.type === 'publish' && broker?.feedsHearth(action.topic)) {
      warn(
        'cycle',
        'Hearth itself obeys that topic, so the message would make a cycle and is not sent; act on the device instead.',
      );
    }
    if (action.type === 'rule' && !ruleOf(rules, action.rule)) {
      warn(
        'will-not-fire',
        `The rule that it ${action.enabled ? 'enables' : 'disables'} does not exist, or shares its name; choose another.`,
      );
    }
  }
  return warnings;
}
