import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { edgesOf, isActive, reactionTo } from '../conditions.ts';
import { isWithin } from '../periods.ts';
import type { Rule, TriggerRule } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';
import { type Countdown, Countdowns } from './countdowns.ts';
import { RateLimit } from './rate-limit.ts';
import type { NextEvent, ReactionContext, Reactor } from './reaction-context.ts';

/** For rules in a cycle: a last limit, in case a device reports Hearth's write as a change made at the device. */
const CYCLE_FIRINGS_PER_MINUTE = 20;
const SOURCE_START_MS = 5000;

type Trigger = Rule & TriggerRule;

/** Runs trigger rules. A rule's slots are `hold`, while its source must stay as it is, and then `delay`. */
export class Triggers implements Reactor<Trigger> {
  readonly countdowns: Countdowns;
  private readonly context: ReactionContext;
  private readonly limit = new RateLimit(CYCLE_FIRINGS_PER_MINUTE);
  private readonly reported = new WeakSet<Rule>();

  constructor(context: ReactionContext) {
    this.context = context;
    this.countdowns = new Countdowns({
      scope: context.scope,
      dueOf: ({ rule: id, slot, since }) => {
        const rule = context.store.rule(id);
        const seconds = rule?.type === 'trigger' ? (slot === 'hold' ? rule.forSeconds : rule.delaySeconds) : 0;
        return since + (seconds ?? 0) * 1000;
      },
      expire: (countdown) => this.expire(countdown),
      // A reading can hover about its level all day, which must not wear the SD card.
      onChange: ({ rule, slot }) => context.onWait(rule, slot === 'delay'),
    });
  }

  handle(rule: Trigger, event: DeviceEvent): void {
    if (rule.event === 'press') {
      const matches = event.type === 'press' && (rule.press ?? event.press) === event.press;
      if (matches) this.met(rule, event.device.state.on === true);
      return;
    }
    if (event.type !== 'state' || event.cause.source === 'blink') return;
    const active = isActive(rule, event.changes);
    if (active === undefined || active === isActive(rule, event.previous)) return;
    const isBaseline = event.cause.source === 'startup';
    const wanted = edgesOf(rule).includes(active);
    if (!wanted) this.countdowns.cancel(rule.id, 'hold');
    else if (!isBaseline) this.arm(rule, active, event.cause.ruleChain);
    else this.review(rule, event.device);
  }

  /** If the load is above the level already, its hold starts now. Every other event needs a change. */
  review(rule: Trigger, source: Device): void {
    if (rule.event !== 'power-above' || !rule.forSeconds || this.countdowns.has(rule.id, 'hold')) return;
    if (isActive(rule, source.state)) this.arm(rule, true);
  }

  next(rule: Trigger): NextEvent | undefined {
    const delay = this.countdowns.dueFor(rule.id).find(({ slot }) => slot === 'delay');
    const action = reactionTo(rule, delay?.active ?? true);
    const [target] = this.context.targetsOf(rule, action);
    return delay && target && { at: delay.at, target, action };
  }

  private arm(rule: Trigger, active: boolean, chain?: string[]): void {
    if (rule.forSeconds) this.countdowns.start({ rule: rule.id, slot: 'hold', active, chain });
    else this.met(rule, active, chain);
  }

  private expire(countdown: Countdown): void {
    const { store, resolver, scope, onWait, decline, staleMs } = this.context;
    const { slot, since, active = true, chain } = countdown;
    const rule = store.rule(countdown.rule);
    if (rule?.type !== 'trigger') return;
    if (slot === 'delay') {
      const lateMs = scope.clock.now() - since - (rule.delaySeconds ?? 0) * 1000;
      if (lateMs > Math.max(staleMs, MINUTE_MS)) return decline(rule, 'Hearth was not running when it was due.');
      return this.fire(rule, active, chain);
    }
    const source = resolver.resolve(rule.source);
    if (source?.availability.status === 'starting') {
      const retry = scope.clock.now() + SOURCE_START_MS - (rule.forSeconds ?? 0) * 1000;
      return this.countdowns.start({ ...countdown, since: retry });
    }
    if (!source?.available || isActive(rule, source.state) !== active) return;
    onWait(rule.id, true);
    this.met(rule, active, chain);
  }

  private met(rule: Trigger, active: boolean, chain?: string[]): void {
    const { store, scope } = this.context;
    if (!isWithin(rule, store.almanac, scope.clock.now())) return;
    if (rule.delaySeconds) this.countdowns.start({ rule: rule.id, slot: 'delay', active, chain });
    else this.fire(rule, active, chain);
  }

  private fire(rule: Trigger, active: boolean, chain: string[] = []): void {
    const { store, scope, resolver, act, decline, cycles, targetsOf, staleMs } = this.context;
    const action = reactionTo(rule, active);
    const cycle = cycles().get(rule.id);
    // A cycle skips the device that started it, so that it never undoes what a person has just done there.
    const passed = chain.flatMap((id) => {
      const earlier = store.rule(id);
      return earlier?.type === 'trigger' && cycle?.has(id) ? [resolver.keyOf(earlier.source)] : [];
    });
    const all = targetsOf(rule, action);
    const targets = all.filter((target) => !passed.includes(resolver.keyOf(target)));
    const isCut = chain.includes(rule.id) || (targets.length === 0 && all.length > 0);
    if (isCut || (cycle && !this.limit.allows(rule, scope.clock.monotonic()))) {
      if (!this.reported.has(rule)) scope.log.warn(`Rule "${rule.name}" is in a cycle of triggers, which was cut.`);
      this.reported.add(rule);
      return decline(rule, 'It would have gone round a cycle of triggers.');
    }
    // A mirrored state is still right when a device returns late. Any other action soon goes stale.
    const freshMs = action === rule.action ? Math.min(MINUTE_MS, staleMs) : staleMs;
    act({ rule, action, targets, freshMs, chain });
  }
}
