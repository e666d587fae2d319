import { OFF } from '../../devices/actions.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { isWithin } from '../periods.ts';
import type { DeviceRef, MotionLightRule, Stored } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';
import { Countdowns } from './countdowns.ts';
import type { NextEvent, ReactionContext, Reactor } from './reaction-context.ts';

/** A light that a person switched off stays off until the sensors have been still for this long. */
const STILL_MS = MINUTE_MS;

type MotionLight = MotionLightRule & Stored;

/** Runs motion lights. A rule counts down while it holds a light and none of its sensors senses motion. */
export class MotionLights implements Reactor<MotionLight> {
  readonly countdowns: Countdowns;
  private readonly context: ReactionContext;
  /** For each rule, the lights that a person switched off, and since when all has been still for each. */
  private readonly refused = new WeakMap<MotionLight, Map<string, number>>();

  constructor(context: ReactionContext) {
    const { scope, store, onWait } = context;
    this.context = context;
    this.countdowns = new Countdowns({
      scope,
      dueOf: ({ rule: id, since }) => {
        const rule = store.rule(id);
        return since + (rule?.type === 'motion-light' ? rule.seconds * 1000 : 0);
      },
      expire: ({ rule }) => this.expire(rule),
      // Motion comes and goes all day. A countdown that a power cut loses starts afresh, since the light is on record.
      onChange: ({ rule }) => onWait(rule, false),
    });
  }

  handle(rule: MotionLight, event: DeviceEvent): void {
    const { device } = event;
    if (event.type === 'state') {
      const { changes, cause } = event;
      const isRefusal = changes.on === false && this.context.ends.isByPerson(device, cause);
      if (isRefusal && this.lists(rule.targets, device)) this.refuse(rule, [device.id]);
      if (changes.motion !== undefined && this.lists(rule.sources, device)) {
        if (!changes.motion) this.refuse(rule, [...(this.refused.get(rule)?.keys() ?? [])]);
        else if (cause.source !== 'startup') this.light(rule, device, cause.ruleChain);
      }
    }
    this.resume(rule);
  }

  review(rule: MotionLight): void {
    this.resume(rule);
  }

  lost(rule: MotionLight): void {
    this.resume(rule);
  }

  resume(rule: MotionLight): void {
    if (this.held(rule).length === 0 || this.sensing(rule).length > 0) this.countdowns.cancel(rule.id, 'still');
    else if (!this.countdowns.has(rule.id, 'still')) this.countdowns.start({ rule: rule.id, slot: 'still' });
  }

  next(rule: MotionLight): NextEvent | undefined {
    const [[countdown], [target]] = [this.countdowns.dueFor(rule.id), this.held(rule)];
    return countdown && target && { at: countdown.at, target, action: OFF };
  }

  private light(rule: MotionLight, sensor: Device, chain?: string[]): void {
    const { scope, store, resolver, act, decline, staleMs } = this.context;
    const refused = this.refused.get(rule) ?? new Map<string, number>();
    if (this.sensing(rule).every((each) => each === sensor)) {
      const stillMs = Math.min(STILL_MS, rule.seconds * 1000);
      for (const [id, since] of refused) if (scope.clock.monotonic() - since >= stillMs) refused.delete(id);
    }
    if (!isWithin(rule, store.almanac, scope.clock.now())) return;
    const dark = rule.targets.filter((target) => resolver.resolve(target)?.expected.on !== true);
    const targets = dark.filter((target) => !refused.has(resolver.keyOf(target)));
    const freshMs = Math.min(MINUTE_MS, staleMs);
    if (targets.length > 0) act({ rule, action: rule.action, targets, freshMs, chain, hold: 'begin' });
    else if (dark[0]) decline(rule, `Someone has just switched ${resolver.nameOf(dark[0])} off.`);
  }

  private refuse(rule: MotionLight, ids: readonly string[]): void {
    const refused = this.refused.get(rule) ?? new Map<string, number>();
    for (const id of ids) refused.set(id, this.context.scope.clock.monotonic());
    this.refused.set(rule, refused);
  }

  private expire(ruleId: string): void {
    const { store, act, staleMs } = this.context;
    const rule = store.rule(ruleId);
    if (rule?.type !== 'motion-light' || this.sensing(rule).length > 0) return;
    const targets = this.held(rule);
    if (targets.length > 0) act({ rule, action: OFF, targets, freshMs: staleMs, hold: 'end' });
  }

  private held({ id, targets }: MotionLight): DeviceRef[] {
    return targets.filter((target) => this.context.ends.isHeld(id, target));
  }

  /** A sensor that is away holds nothing, or one that died while it sensed motion would keep the light on for ever. */
  private sensing({ sources }: MotionLight): Device[] {
    const sensors = sources.flatMap((source) => this.context.resolver.resolve(source) ?? []);
    return sensors.filter(({ available, state }) => available && state.motion);
  }

  private lists(refs: readonly DeviceRef[], { id }: Device): boolean {
    return refs.some((ref) => this.context.resolver.keyOf(ref) === id);
  }
}
