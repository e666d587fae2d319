import * as z from 'zod';
import { OFF, ON } from '../../devices/actions.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { bare } from '../../devices/parsing.ts';
import { common, optionalHours } from '../fields.ts';
import { isWithin, lastedWithin } from '../periods.ts';
import { type Countdown, Countdowns } from '../run/countdowns.ts';
import type { NextEvent, ReactionContext, Reactor } from '../run/reaction-context.ts';
import { describeDuration } from '../sentence.ts';
import { DAY_SECONDS } from '../time-text.ts';
import type { Action, Stored } from '../types.ts';
import { DAY_MS, MINUTE_MS, WEEK_MS } from '../zone.ts';
import type { RuleDefinition } from './definition.ts';

const LOOK_AHEAD_MS = 15 * DAY_MS;
const MAX_SECONDS = 7 * DAY_SECONDS;

const schema = bare('timer').extend({
  ...common,
  ...optionalHours,
  after: z.enum(['on', 'off']).default('on'),
  seconds: z.number().min(1).max(MAX_SECONDS),
});
export type TimerRule = z.infer<typeof schema>;

/** A device that has been `after` (on or off) for `seconds` is switched the other way. */
export const timer: RuleDefinition<TimerRule> = {
  schema,
  actions: (rule) => [actionOf(rule)],
  describe: (rule, say) =>
    `${say.action(actionOf(rule))} after ${describeDuration(rule.seconds)} ${rule.after}${say.only(rule)}`,
  obstacle(rule, almanac, since) {
    const ms = rule.seconds * 1000;
    if (lastedWithin(rule, almanac, { since, ms, limit: since + ms + 2 * WEEK_MS }) !== undefined) return undefined;
    return 'It is longer than its hours, so it will not fire; shorten it or widen them.';
  },
  watches: ({ targets }) => targets,
  reactor: (context) => new Timers(context),
};

/** Runs timer rules: one countdown for each device that is in the watched state. */
class Timers implements Reactor<TimerRule & Stored> {
  readonly countdowns: Countdowns;
  private readonly context: ReactionContext;

  constructor(context: ReactionContext) {
    this.context = context;
    this.countdowns = new Countdowns({
      scope: context.scope,
      dueOf: (countdown) => this.dueOf(countdown),
      expire: (countdown) => this.expire(countdown),
      onChange: ({ rule }) => context.onWait(rule, true),
    });
  }

  handle(rule: TimerRule & Stored, event: DeviceEvent): void {
    const { device } = event;
    if (event.type === 'state' && event.cause.source === 'blink') return;
    if (event.type === 'state' && event.changes.on !== undefined) {
      // A first reading that agrees with a timer from before the restart lets it run on.
      if (!isWatched(rule, device)) this.countdowns.cancel(rule.id, device.id);
      else if (event.cause.source !== 'startup') this.countdowns.start({ rule: rule.id, slot: device.id });
    }
    this.review(rule, device);
  }

  review(rule: TimerRule & Stored, device: Device): void {
    if (!device.available || !isWatched(rule, device) || this.countdowns.has(rule.id, device.id)) return;
    this.countdowns.start({ rule: rule.id, slot: device.id });
  }

  /** A device that the timer failed to switch is timed afresh. */
  undelivered(rule: TimerRule & Stored): void {
    if (this.context.store.rule(rule.id) === rule) this.context.review(rule);
  }

  next(rule: TimerRule & Stored): NextEvent | undefined {
    const [first] = this.countdowns.dueFor(rule.id).sort((a, b) => a.at - b.at);
    return first && { at: first.at, target: { id: first.slot }, action: actionOf(rule) };
  }

  private dueOf({ rule: id, since }: Countdown): number | undefined {
    const { store, scope } = this.context;
    const rule = store.rule(id);
    if (rule?.type !== 'timer') return since;
    const limit = scope.clock.now() + LOOK_AHEAD_MS;
    return lastedWithin(rule, store.almanac, { since, ms: rule.seconds * 1000, limit });
  }

  private expire(countdown: Countdown): void {
    const { store, scope, resolver, act } = this.context;
    const rule = store.rule(countdown.rule);
    const device = resolver.resolve({ id: countdown.slot });
    if (rule?.type !== 'timer' || !device || (device.available && !isWatched(rule, device))) return;
    const now = scope.clock.now();
    const isOverdue = now - (this.dueOf(countdown) ?? now) > MINUTE_MS;
    if (isOverdue && !isWithin(rule, store.almanac, now)) return this.review(rule, device);
    act({ rule, action: actionOf(rule), targets: [{ id: device.id }], freshMs: DAY_MS });
  }
}

function actionOf({ after }: TimerRule): Action {
  return after === 'on' ? OFF : ON;
}

function isWatched(rule: TimerRule, device: Device): boolean {
  return device.state.on === (rule.after === 'on');
}
