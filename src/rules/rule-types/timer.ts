import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { OFF, ON } from '../actions.ts';
import { isWithin, lastedWithin } from '../periods.ts';
import type { Rule, TimerRule } from '../types.ts';
import { DAY_MS, MINUTE_MS } from '../zone.ts';
import { type Countdown, Countdowns } from './countdowns.ts';
import type { ReactionContext } from './reaction-context.ts';

const LOOK_AHEAD_MS = 15 * DAY_MS;

/** Runs timer rules: one countdown for each device that is in the watched state. */
export class Timers {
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

  handle(rule: Rule & TimerRule, event: DeviceEvent): void {
    const { device } = event;
    if (event.type === 'state' && event.cause.source === 'blink') return;
    if (event.type === 'state' && event.changes.on !== undefined) {
      // A first reading that agrees with a timer from before the restart lets it run on.
      if (!isWatched(rule, device)) this.countdowns.cancel(rule.id, device.id);
      else if (event.cause.source !== 'startup') this.countdowns.start({ rule: rule.id, slot: device.id });
    }
    this.review(rule, device);
  }

  review(rule: Rule & TimerRule, device: Device): void {
    if (!device.available || !isWatched(rule, device) || this.countdowns.has(rule.id, device.id)) return;
    this.countdowns.start({ rule: rule.id, slot: device.id });
  }

  private dueOf({ rule: id, since }: Countdown): number | undefined {
    const { book, scope } = this.context;
    const rule = book.rule(id);
    if (rule?.type !== 'timer') return since;
    const limit = scope.clock.now() + LOOK_AHEAD_MS;
    return lastedWithin(rule, book.almanac, { since, ms: rule.seconds * 1000, limit });
  }

  private expire(countdown: Countdown): void {
    const { book, scope, directory, act } = this.context;
    const rule = book.rule(countdown.rule);
    const device = directory.resolve({ id: countdown.slot });
    if (rule?.type !== 'timer' || !device || (device.available && !isWatched(rule, device))) return;
    const now = scope.clock.now();
    const isOverdue = now - (this.dueOf(countdown) ?? now) > MINUTE_MS;
    if (isOverdue && !isWithin(rule, book.almanac, now)) return this.review(rule, device);
    act({ rule, action: rule.after === 'on' ? OFF : ON, targets: [{ id: device.id }], freshMs: DAY_MS });
  }
}

function isWatched(rule: TimerRule, device: Device): boolean {
  return device.state.on === (rule.after === 'on');
}
