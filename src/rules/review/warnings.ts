import { canPerform } from '../../devices/actions.ts';
import { actionFor, actionsOf, targetsOf } from '../actions.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { append } from '../lists.ts';
import type { Setting } from '../planner.ts';
import { DAY_NAMES, describeTime, labelOf, listOf } from '../sentence.ts';
import type { Steps } from '../steps.ts';
import { isTargetless } from '../targetless.ts';
import { formatTime } from '../time-text.ts';
import type { DeviceRef, Rule, Warning } from '../types.ts';
import { DAY_MS, MINUTE_MS, WEEK_MS, weekdayOf } from '../zone.ts';
import { type Conflict, findConflicts } from './conflicts.ts';
import { type Cycles, findCycles } from './cycles.ts';
import { aboutNeeds, aboutSensors } from './needs.ts';
import { obstacleTo } from './obstacles.ts';

const CONFLICTS_SHOWN = 3;

/** What is wrong with some rules, each by itself and taken together, as of one moment. */
export class Review {
  private readonly setting: Setting;
  private readonly resolver: DeviceResolver;
  private readonly now: number;
  private readonly names: Map<string, string>;
  private readonly conflicts = new Map<string, Conflict[]>();
  private readonly cycles: Cycles;

  private constructor(rules: readonly Rule[], setting: Setting, resolver: DeviceResolver, now: number) {
    this.setting = setting;
    this.resolver = resolver;
    this.now = now;
    this.names = new Map(rules.map(({ id, name }) => [id, name]));
    this.cycles = findCycles(rules, setting.scenes, resolver.keyOf);
  }

  static *of(rules: readonly Rule[], setting: Setting, resolver: DeviceResolver, now: number): Steps<Review> {
    const review = new Review(rules, setting, resolver, now);
    for (const conflict of yield* findConflicts(rules, setting, resolver.keyOf, now)) {
      for (const { id } of [conflict.on, conflict.off]) append(review.conflicts, id, conflict);
    }
    return review;
  }

  warningsFor(rule: Rule, hour12 = false): Warning[] {
    const obstacle = obstacleTo(rule, this.setting, this.now, this.now + WEEK_MS);
    const conflicts = (this.conflicts.get(rule.id) ?? []).slice(0, CONFLICTS_SHOWN).map((conflict): Warning => {
      return { kind: conflict.how === 'timers' ? 'cycle' : 'conflict', message: this.explain(conflict, rule, hour12) };
    });
    const all = [
      ...(obstacle === undefined ? [] : [{ kind: 'will-not-fire', message: obstacle } as const]),
      ...aboutNeeds(rule, this.setting),
      ...this.aboutDevices(rule),
      ...this.aboutCycle(rule),
      ...conflicts,
    ];
    return [...new Map(all.map((warning) => [warning.message, warning])).values()];
  }

  private aboutDevices(rule: Rule): Warning[] {
    const { resolver, setting } = this;
    const warnings = actionsOf(rule).flatMap((action) =>
      targetsOf(rule, action, setting.scenes).flatMap((target): Warning[] => {
        const own = actionFor(action, target, setting.scenes);
        if (isTargetless(own)) return [];
        const device = resolver.resolve(target);
        if (!device) return [unknownDevice(target, resolver)];
        if (canPerform(device, own)) return [];
        return [{ kind: 'unsupported', message: `${device.name} cannot do what this rule asks.` }];
      }),
    );
    return [...aboutSensors(rule, resolver, (ref) => unknownDevice(ref, resolver)), ...warnings];
  }

  private aboutCycle(rule: Rule): Warning[] {
    const cycle = this.cycles.get(rule.id);
    if (!cycle) return [];
    const others: string[] = [];
    for (const id of cycle) {
      if (id !== rule.id && others.push(`"${this.names.get(id) ?? id}"`) === CONFLICTS_SHOWN) break;
    }
    const more = cycle.size - 1 - others.length;
    const through = others.length > 0 ? `, through ${listOf(more > 0 ? [...others, `${more} more`] : others)}` : '';
    return [
      { kind: 'cycle', message: `It can set itself off again${through}; Hearth cuts that cycle after one round.` },
    ];
  }

  private explain({ how, on, off, target, at = 0 }: Conflict, rule: Rule, hour12: boolean): string {
    const device = this.resolver.nameOf(target);
    const isOn = on.id === rule.id;
    const other = `"${(isOn ? off : on).name}"`;
    const [theirs, ours] = isOn ? ['off', 'on'] : ['on', 'off'];
    const wall = this.setting.almanac.zone.wallOf(at);
    const time = describeTime(formatTime({ seconds: Math.floor((wall % DAY_MS) / MINUTE_MS) * 60 }), hour12);
    const when = `on ${DAY_NAMES[weekdayOf(Math.floor(wall / DAY_MS))] ?? ''} at ${time}`;
    switch (how) {
      case 'same-moment':
        return `${other} turns ${device} ${theirs} just as this rule turns it ${ours}, ${when}.`;
      case 'within-window':
        return `${other} wants ${device} ${theirs} while this rule wants it ${ours}, ${when}.`;
      case 'same-event':
        return `${other} turns ${device} ${theirs} at the same event at which this rule turns it ${ours}.`;
      case 'timers':
        return `With ${other}, it will switch ${device} on and off for as long as both run.`;
      case 'always-on':
        return isOn
          ? `${other} turns ${device} off, which this rule undoes at once.`
          : `${other} keeps ${device} on, and undoes this rule at once.`;
    }
  }
}

function unknownDevice(ref: DeviceRef, resolver: DeviceResolver): Warning {
  const unknown = ref.id ?? ref.host ?? labelOf(ref);
  const guess = resolver.guess(ref);
  const link = `hearth rules link ${quoted(unknown) ?? 'UNKNOWN'} ${quoted(guess?.name) ?? 'DEVICE'}`;
  let message = `${labelOf(ref)} is not known yet; the rule will reach it once it is found.`;
  if (guess) message = `${labelOf(ref)} is not known, but may be ${guess.name}; if so, run: ${link}`;
  else if (ref.id === undefined && ref.host !== undefined) {
    message = `${labelOf(ref)} is known by its address alone; once it is found, run: ${link}`;
  }
  return { kind: 'unknown-device', message, link: { unknown, device: guess?.id } };
}

/** For a command that the user will paste, so undefined for text that a shell would act on. */
function quoted(text: string | undefined): string | undefined {
  return text === undefined || /["$`\\!%]|^-/.test(text) ? undefined : `"${text}"`;
}
