import type { Cause } from '../../devices/cause.ts';
import type { Registry } from '../../devices/registry.ts';
import type { Timer } from '../../support/clock.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { alertSensorId } from '../home-switches.ts';
import type { Broker, TargetlessAction } from '../targetless.ts';
import type { Result } from './outcomes.ts';
import { RateLimit } from './rate-limit.ts';

/** Long enough for a home hub to notice. */
const TRIPPED_MS = 10_000;
const PER_MINUTE = { webhook: 10, allWebhooks: 60, other: 60 };
const DONE: Result = { outcome: 'done' };

export interface TargetlessOptions {
  scope: Scope;
  registry: Registry;
  /** Undefined if none is configured. */
  broker?: Broker;
  enable: (idOrName: string, enabled: boolean, cause: Cause) => Promise<unknown>;
}

/** Carries out the actions that need no device. Each is tried once, and never stored. */
export class TargetlessRunner {
  private readonly options: TargetlessOptions;
  private readonly webhooks = new RateLimit(PER_MINUTE.webhook);
  private readonly allWebhooks = new RateLimit(PER_MINUTE.allWebhooks);
  private readonly others = new RateLimit(PER_MINUTE.other);
  private readonly tripped = new Map<string, Timer>();

  constructor(options: TargetlessOptions) {
    this.options = options;
  }

  /** Never rejects. */
  async perform(rule: { id: string }, action: TargetlessAction, cause: Cause): Promise<Result> {
    const excess = this.excess(rule, action);
    if (excess) return { outcome: 'skipped', message: excess };
    try {
      switch (action.type) {
        case 'alert':
          return this.alert(rule.id, cause);
        case 'webhook':
          return await (await import('./webhook.ts')).callWebhook(action, this.options.scope);
        case 'publish':
          return await this.publish(action.topic, action.payload);
        case 'rule':
          await this.options.enable(action.rule, action.enabled, cause);
          return DONE;
      }
    } catch (error) {
      return { outcome: 'failed', message: messageOf(error) };
    }
  }

  private excess(rule: object, { type }: TargetlessAction): string | undefined {
    const now = this.options.scope.clock.monotonic();
    if (type !== 'webhook') {
      return this.others.allows(rule, now) ? undefined : `A rule does that ${PER_MINUTE.other} times a minute at most.`;
    }
    if (!this.webhooks.allows(rule, now)) {
      return `A rule calls its webhook ${PER_MINUTE.webhook} times a minute at most.`;
    }
    if (this.allWebhooks.allows(this, now)) return undefined;
    return `All rules together call ${PER_MINUTE.allWebhooks} webhooks a minute at most.`;
  }

  private alert(ruleId: string, cause: Cause): Result {
    const { registry, scope } = this.options;
    const sensor = registry.get(alertSensorId(ruleId));
    if (!sensor) return { outcome: 'failed', message: 'Its sensor is not in Home.' };
    sensor.report({ motion: true }, cause);
    this.tripped.get(ruleId)?.cancel();
    const reset = (): void => {
      this.tripped.delete(ruleId);
      // Reported as a first reading, which keeps it out of the activity list.
      sensor.report({ motion: false }, { source: 'startup' });
    };
    this.tripped.set(ruleId, scope.after(TRIPPED_MS, reset));
    return DONE;
  }

  private async publish(topic: string, payload: string): Promise<Result> {
    const { broker } = this.options;
    if (!broker) return { outcome: 'failed', message: 'No MQTT broker is set; add one in the settings.' };
    if (broker.feedsHearth(topic)) {
      return { outcome: 'skipped', message: 'Hearth itself obeys that topic, so it would have gone round a cycle.' };
    }
    return (await broker.publish(topic, payload))
      ? DONE
      : { outcome: 'failed', message: 'The MQTT broker is not connected.' };
  }
}
