import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { ON } from '../actions.ts';
import type { Rule } from '../types.ts';
import { DAY_MS } from '../zone.ts';
import { RateLimit } from './rate-limit.ts';
import type { ReactionContext } from './reaction-context.ts';

const CORRECTIONS_PER_MINUTE = 60;
const PAUSE_MS = 10_000;

/** Switches a device back on, whoever switched it off. */
export class AlwaysOn {
  private readonly context: ReactionContext;
  private readonly reviewRule: (rule: Rule) => void;
  /** Spares the relay of a device that switches itself off again at once. */
  private readonly limit = new RateLimit(CORRECTIONS_PER_MINUTE);
  private readonly pausing = new WeakSet<Device>();

  constructor(context: ReactionContext, reviewRule: (rule: Rule) => void) {
    this.context = context;
    this.reviewRule = reviewRule;
  }

  handle(rule: Rule, event: DeviceEvent): void {
    if (event.type === 'availability') this.review(rule, event.device);
    if (event.type !== 'state' || event.changes.on !== false || event.cause.source === 'blink') return;
    this.correct(rule, event.device, event.cause.ruleChain);
  }

  review(rule: Rule, device: Device): void {
    // A correction that is pending keeps its backoff, however often the device returns.
    const pendingRule = this.context.book.rule(device.pending?.command.cause.ruleChain?.at(-1) ?? '');
    if (device.available && device.expected.on !== true && pendingRule?.type !== 'always-on')
      this.correct(rule, device);
  }

  private correct(rule: Rule, device: Device, chain?: string[]): void {
    const { scope, book, act, decline } = this.context;
    if (!device.isRepeatable({ on: true })) {
      return decline(rule, `${device.name} goes off by itself, so it would be pressed or started again and again.`);
    }
    const switchOn = (): void => act({ rule, action: ON, targets: [{ id: device.id }], freshMs: DAY_MS, chain });
    if (this.pausing.has(device)) return;
    if (this.limit.allows(device, scope.clock.monotonic())) return switchOn();
    this.pausing.add(device);
    scope.after(PAUSE_MS, () => {
      this.pausing.delete(device);
      const current = book.rule(rule.id);
      if (current === rule && device.expected.on !== true) switchOn();
      else if (current?.enabled) this.reviewRule(current);
    });
  }
}
