import type { Almanac } from '../almanac.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { type Condition, describeCondition, holdsFor } from '../only-if.ts';
import type { DeviceRef } from '../types.ts';

export interface Circumstances {
  resolver: DeviceResolver;
  almanac: Almanac;
  now: number;
}

/** Says which condition stops a rule from acting on this device, if one does. */
export function unmet(onlyIf: readonly Condition[], target: DeviceRef, world: Circumstances): string | undefined {
  for (const condition of onlyIf) {
    const why = whyNot(condition, target, world);
    if (why === undefined) continue;
    const { nameOf } = world.resolver;
    return `It runs only if ${describeCondition(condition, nameOf, nameOf(target))}, ${why}.`;
  }
  return undefined;
}

/** The devices whose states decide. */
export function askedBy(onlyIf: readonly Condition[], target: DeviceRef): DeviceRef[] {
  return onlyIf.flatMap((each) => ('sun' in each ? [] : 'device' in each ? [each.device] : [target]));
}

function whyNot(
  condition: Condition,
  target: DeviceRef,
  { resolver, almanac, now }: Circumstances,
): string | undefined {
  const verdict = (holds: boolean): string | undefined => (holds ? undefined : 'which was not so');
  if ('sun' in condition) {
    return almanac.located ? verdict(isSunUp(almanac, now) === (condition.sun === 'up')) : 'and no location is set';
  }
  const asked = 'target' in condition ? { device: target, is: condition.target } : condition;
  const device = resolver.resolve(asked.device);
  if (!device?.available) return `and ${resolver.nameOf(asked.device)} was not responding`;
  return verdict(holdsFor(asked, device.expected));
}

/** By the sunrises and sunsets that rules fire at, so that the sun is down for a rule that fires at sunset. */
function isSunUp(almanac: Almanac, now: number): boolean {
  const today = almanac.zone.dayOf(now);
  const { polar } = almanac.sunOn(today);
  // Far north, yesterday's sun can set after midnight.
  const isBetween = [today - 1, today, today + 1].some((day) => {
    const { sunrise, sunset } = almanac.sunOn(day);
    if (sunrise === undefined && sunset === undefined) return false;
    return (sunrise ?? (day <= today ? -Infinity : Infinity)) <= now && now < (sunset ?? (day >= today ? Infinity : 0));
  });
  return isBetween || polar === 'day';
}
