import { OFF } from '../../devices/actions.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { edgesOf, FINISHED, followsBothWays, holdSecondsOf, reactionTo, watchedBy } from '../conditions.ts';
import { isWithin, lastedWithin } from '../periods.ts';
import { powerOf } from '../power.ts';
import type { DeviceRef, Rule, TriggerRule } from '../types.ts';
import { DAY_MS, MINUTE_MS } from '../zone.ts';
import { ApplianceRuns } from './appliance-runs.ts';
import { type Countdown, Countdowns } from './countdowns.ts';
import { type Edge, Edges } from './edges.ts';
import { RateLimit } from './rate-limit.ts';
import type { NextEvent, ReactionContext, Reactor } from './reaction-context.ts';

/** For rules in a cycle: a last limit, in case a device reports Hearth's write as a change made at the device. */
const CYCLE_FIRINGS_PER_MINUTE = 20;
const LOOK_AHEAD_MS = 15 * DAY_MS;

type Trigger = Rule & TriggerRule;

/**
 * Runs trigger rules. A rule's slots are `hold`, while its source must stay as it is; `overdue`, if the source was away
 * when that ended; and then `delay`.
 */
export class Triggers implements Reactor<Trigger> {
  readonly countdowns: Countdowns;
  private readonly context: ReactionContext;
  private readonly edges: Edges<Trigger>;
  private readonly runs: ApplianceRuns;
  private readonly limit = new RateLimit(CYCLE_FIRINGS_PER_MINUTE);
  private readonly reported = new WeakSet<Rule>();

  constructor(context: ReactionContext) {
    const { scope, onWait } = context;
    this.context = context;
    this.edges = new Edges(scope, (rule, edge, source) => this.onEdge(rule, edge, source));
    this.countdowns = new Countdowns({
      scope,
      dueOf: (countdown) => this.dueOf(countdown),
      expire: (countdown) => this.expire(countdown),
      onChange: (countdown) => onWait(countdown.rule, this.isWorthSaving(countdown)),
    });
    this.runs = new ApplianceRuns(scope.clock, this.countdowns);
  }

  handle(rule: Trigger, event: DeviceEvent): void {
    if (rule.event === 'press') {
      const matches = event.type === 'press' && (rule.press ?? event.press) === event.press;
      if (matches) this.met(rule, event.device.state.on === true);
      return;
    }
    this.edges.handle(rule, event);
    // The device's own report is handled first.
    if (event.type === 'availability' && event.device.available) {
      this.context.scope.after(0, () => this.catchUp(rule.id));
    }
  }

  /** If a reading is past its level already, its hold starts now. Every other event needs a change. */
  review(rule: Trigger, source: Device): void {
    if (!['power-above', 'above', 'below'].includes(rule.event) || !rule.forSeconds || this.isWaiting(rule)) return;
    if (this.edges.sideOf(rule, source)) this.arm(rule, true);
  }

  resume(rule: Trigger): void {
    const wasActive = rule.action.type === 'mirror' && this.held(rule).length > 0;
    this.edges.resume(rule, this.context.resolver.resolve(rule.source), wasActive);
    this.catchUp(rule.id);
  }

  lost(rule: Trigger): void {
    const { act, staleMs } = this.context;
    const targets = this.held(rule);
    if (targets.length > 0) act({ rule, action: OFF, targets, freshMs: staleMs, hold: 'end' });
  }

  next(rule: Trigger): NextEvent | undefined {
    const delay = this.countdowns.dueFor(rule.id).find(({ slot }) => slot === 'delay');
    const action = reactionTo(rule, delay?.active ?? true);
    const [target] = this.context.targetsOf(rule, action);
    return delay && target && { at: delay.at, target, action };
  }

  private onEdge(rule: Trigger, { active, isBaseline, chain }: Edge, source: Device): void {
    if (!this.trigger(rule.id)) return;
    if (rule.event === 'finished') this.runs[active ? 'running' : 'paused'](rule.id);
    const wanted = edgesOf(rule).includes(active);
    if (!wanted || !isBaseline) this.countdowns.cancel(rule.id, 'overdue');
    if (!wanted) this.countdowns.cancel(rule.id, 'hold');
    else if (!isBaseline) this.arm(rule, active, chain);
    else this.review(rule, source);
    if (isBaseline) this.catchUp(rule.id);
  }

  /** Acts on what the source did while it, or Hearth, was away. */
  private catchUp(id: string): void {
    const rule = this.trigger(id);
    const active = rule && this.edges.sideOf(rule, this.context.resolver.resolve(rule.source));
    if (!rule || active === undefined) return;
    const overdue = this.countdowns.get(id, 'overdue');
    this.countdowns.cancel(id, 'overdue');
    if (overdue && overdue.active === active) return this.lasted(rule, overdue, true);
    if (rule.event === 'finished' && active) return this.runs.running(id);
    if (this.isWaiting(rule, active)) return;
    if (this.isEnd(rule, active) || (rule.event === 'finished' && this.runs.hasRun(id))) this.arm(rule, active);
  }

  private arm(rule: Trigger, active: boolean, chain?: string[]): void {
    if (holdSecondsOf(rule)) this.countdowns.start({ rule: rule.id, slot: 'hold', active, chain });
    else if (rule.event !== 'finished' || this.runs.end(rule.id)) this.met(rule, active, chain);
  }

  private dueOf({ rule: id, slot, since, active = true }: Countdown): number | undefined {
    const { store, scope, staleMs } = this.context;
    const rule = this.trigger(id);
    if (!rule) return since;
    if (slot === 'ran') return undefined;
    if (slot === 'run') return since + (rule.runSeconds ?? FINISHED.runSeconds) * 1000;
    if (slot === 'delay') return since + (rule.delaySeconds ?? 0) * 1000;
    const switchesOff = powerOf(reactionTo(rule, active)) === 'off';
    if (slot === 'overdue') return switchesOff ? undefined : since + Math.max(staleMs, MINUTE_MS);
    const ms = holdSecondsOf(rule) * 1000;
    // A wait for an off that began inside the hours may end outside them, or the device would stay on.
    if (this.isEnd(rule, active) || (switchesOff && isWithin(rule, store.almanac, since))) return since + ms;
    // A blip must be forgotten in time, whatever the hours.
    if (rule.event === 'finished' && !this.runs.hasRun(id)) return since + ms;
    return lastedWithin(rule, store.almanac, { since, ms, limit: scope.clock.now() + LOOK_AHEAD_MS });
  }

  private expire(countdown: Countdown): void {
    const { resolver, scope, decline, staleMs } = this.context;
    const { slot, active = true, chain } = countdown;
    const rule = this.trigger(countdown.rule);
    if (!rule) return;
    const now = scope.clock.now();
    const lateMs = now - (this.dueOf(countdown) ?? now);
    if (slot === 'run') return this.runs.longEnough(rule.id);
    if (slot === 'overdue') {
      this.runs.end(rule.id);
      return decline(rule, `${resolver.nameOf(rule.source)} was away when the wait ended, and did not return in time.`);
    }
    if (slot === 'delay') {
      const isStale = lateMs > Math.max(staleMs, MINUTE_MS);
      if (isStale && !this.isEnd(rule, active)) return decline(rule, 'Hearth was not running when it was due.');
      return this.fire(rule, active, chain, isStale);
    }
    const side = this.edges.sideOf(rule, resolver.resolve(rule.source));
    if (side === undefined) this.countdowns.start({ rule: rule.id, slot: 'overdue', active, chain });
    else if (side === active) this.lasted(rule, countdown, lateMs > MINUTE_MS);
    else this.catchUp(rule.id);
  }

  /** The source has stayed as it is for long enough. */
  private lasted(rule: Trigger, { active = true, chain }: Countdown, isLate: boolean): void {
    const { store, scope, onWait, decline } = this.context;
    if (rule.event === 'finished' && !this.runs.end(rule.id)) return;
    onWait(rule.id, true);
    if (this.isEnd(rule, active)) return this.met(rule, active, chain);
    const isOff = powerOf(reactionTo(rule, active)) === 'off';
    if (!isLate || isOff || isWithin(rule, store.almanac, scope.clock.now())) this.proceed(rule, active, chain);
    else decline(rule, 'Its hours were over before Hearth could tell that the wait had ended.');
  }

  private met(rule: Trigger, active: boolean, chain?: string[]): void {
    const { store, scope } = this.context;
    const isOpen = isWithin(rule, store.almanac, scope.clock.now());
    if (isOpen || this.isEnd(rule, active)) this.proceed(rule, active, chain, !isOpen);
    // What a follower was about to do is no longer what its source says.
    else if (followsBothWays(rule)) this.countdowns.cancel(rule.id, 'delay');
  }

  private proceed(rule: Trigger, active: boolean, chain?: string[], onlyEnds = false): void {
    if (rule.delaySeconds) this.countdowns.start({ rule: rule.id, slot: 'delay', active, chain });
    else this.fire(rule, active, chain, onlyEnds);
  }

  /** With `onlyEnds`, it reaches only the devices that the rule holds on. */
  private fire(rule: Trigger, active: boolean, chain: string[] = [], onlyEnds = false): void {
    const { store, scope, resolver, act, decline, cycles, targetsOf, staleMs } = this.context;
    const action = reactionTo(rule, active);
    const cycle = cycles().get(rule.id);
    // A cycle skips the device that started it, so that it never undoes what a person has just done there.
    const passed = chain.flatMap((id) => {
      const earlier = store.rule(id);
      return earlier?.type === 'trigger' && cycle?.has(id) ? [resolver.keyOf(earlier.source)] : [];
    });
    const all = onlyEnds ? this.held(rule) : targetsOf(rule, action);
    const targets = all.filter((target) => !passed.includes(resolver.keyOf(target)));
    const isCut = chain.includes(rule.id) || (targets.length === 0 && all.length > 0);
    if (isCut || (cycle && !this.limit.allows(rule, scope.clock.monotonic()) && !this.isEnd(rule, active))) {
      if (!this.reported.has(rule)) scope.log.warn(`Rule "${rule.name}" is in a cycle of triggers, which was cut.`);
      this.reported.add(rule);
      return decline(rule, 'It would have gone round a cycle of triggers.');
    }
    // A mirrored state is still right when a device returns late. Any other action soon goes stale.
    const freshMs = action === rule.action ? Math.min(MINUTE_MS, staleMs) : staleMs;
    const hold = followsBothWays(rule) ? (action.type === 'on' ? 'begin' : 'end') : undefined;
    act({ rule, action, targets, freshMs, chain, hold });
  }

  private trigger(id: string): Trigger | undefined {
    const rule = this.context.store.rule(id);
    return rule?.type === 'trigger' && rule.enabled ? rule : undefined;
  }

  private held(rule: Trigger): DeviceRef[] {
    return followsBothWays(rule) ? rule.targets.filter((target) => this.context.ends.isHeld(rule.id, target)) : [];
  }

  /** Whether the rule would now switch off what it has switched on, which neither hours nor conditions prevent. */
  private isEnd(rule: Trigger, active: boolean): boolean {
    return reactionTo(rule, active).type === 'off' && this.held(rule).length > 0;
  }

  private isWaiting({ id }: Trigger, active = true): boolean {
    return ['hold', 'overdue', 'delay'].some((slot) => this.countdowns.get(id, slot)?.active === active);
  }

  /** Readings hover and motion comes and goes all day, which must not wear the SD card while nothing is at stake. */
  private isWorthSaving({ rule: id, slot }: Countdown): boolean {
    const rule = this.trigger(id);
    if (!rule || (slot !== 'hold' && slot !== 'run')) return true;
    const watched = watchedBy(rule.event);
    if (watched !== 'motion') return watched !== 'watts' && watched !== 'reading';
    const isOn = (target: DeviceRef): boolean => this.context.resolver.resolve(target)?.state.on === true;
    return rule.action.type === 'off' && rule.targets.some(isOn);
  }
}
