import type * as z from 'zod';
import { ON } from '../../devices/actions.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { bare } from '../../devices/parsing.ts';
import { common } from '../fields.ts';
import type { Result } from '../run/outcomes.ts';
import { RateLimit } from '../run/rate-limit.ts';
import type { ReactionContext, Reactor } from '../run/reaction-context.ts';
import type { Rule } from '../types.ts';
import { DAY_MS } from '../zone.ts';
import type { RuleDefinition } from './definition.ts';

const CORRECTIONS_PER_MINUTE = 60;
const PAUSE_MS = 10_000;
/** Longer than one write takes. */
const REVIEW_AFTER_MS = 7000;

const schema = bare('always-on').extend(common);

/** Switches a device back on, whoever switched it off. */
export const alwaysOn: RuleDefinition<z.infer<typeof schema>> = {
  schema,
  actions: () => [ON],
  describe: (_rule, say) => `keep ${say.what} on at all times`,
  watches: ({ targets }) => targets,
  reactor: (context) => new AlwaysOn(context),
  keepsOn: true,
};

class AlwaysOn implements Reactor<Rule> {
  private readonly context: ReactionContext;
  /** Spares the relay of a device that switches itself off again at once. */
  private readonly limit = new RateLimit(CORRECTIONS_PER_MINUTE);
  private readonly pausing = new WeakSet<Device>();

  constructor(context: ReactionContext) {
    this.context = context;
  }

  handle(rule: Rule, event: DeviceEvent): void {
    if (event.type === 'availability') this.review(rule, event.device);
    if (event.type !== 'state' || event.changes.on !== false || event.cause.source === 'blink') return;
    this.correct(rule, event.device, event.cause.ruleChain);
  }

  review(rule: Rule, device: Device): void {
    // A correction that is pending keeps its backoff, however often the device returns.
    const pendingRule = this.context.store.rule(device.pending?.command.cause.ruleChain?.at(-1) ?? '');
    if (device.available && device.expected.on !== true && pendingRule?.type !== 'always-on') {
      this.correct(rule, device);
    }
  }

  /** The write that overruled the rule may fail too, and then no event would make the rule look again. */
  undelivered({ id }: Rule, { outcome }: Result): void {
    const { scope, store, review } = this.context;
    if (outcome !== 'skipped') return;
    scope.after(REVIEW_AFTER_MS, () => {
      const rule = store.rule(id);
      if (rule?.enabled) review(rule);
    });
  }

  private correct(rule: Rule, device: Device, chain?: string[]): void {
    const { scope, store, act, decline } = this.context;
    if (!device.isRepeatable({ on: true })) {
      return decline(rule, `${device.name} goes off by itself, so it would be pressed or started again and again.`);
    }
    const switchOn = (): void => act({ rule, action: ON, targets: [{ id: device.id }], freshMs: DAY_MS, chain });
    if (this.pausing.has(device)) return;
    if (this.limit.allows(device, scope.clock.monotonic())) return switchOn();
    this.pausing.add(device);
    scope.after(PAUSE_MS, () => {
      this.pausing.delete(device);
      const current = store.rule(rule.id);
      if (current === rule && device.expected.on !== true) switchOn();
      else if (current?.enabled) this.context.review(current);
    });
  }
}
