import { Backoff } from '../../support/backoff.ts';
import { messageOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { findService } from '../../transports/upnp/description.ts';
import type { EventServer } from '../../transports/upnp/event-server.ts';
import type { HttpClient } from '../../transports/upnp/http.ts';
import { Subscription, type SubscriptionOptions } from '../../transports/upnp/subscription.ts';
import type { WemoLink } from './link.ts';
import { isRtos } from './tools/firmware.ts';

/** `unproven`: subscribed, but no event has come. RTOS firmware sends no initial event, so this may be normal. */
export type EventStatus = 'working' | 'unproven' | 'missing' | 'refused' | 'off';

export interface EventsOptions {
  scope: Scope;
  http: HttpClient;
  server: EventServer;
  link: WemoLink;
  onEvent: SubscriptionOptions['onEvent'];
}

/** A renewal is also the one cheap request that reveals a quick reboot, or another device at the address. */
const RENEW_WITHIN_MS = 20_000;
const RENEW_AT_SHARE = 0.75;
const FIRST_EVENT_MS = 5000;
/** Timers fire a little early or late, and a renewal that misses a poll would need a poll of its own. */
const SLACK_MS = 1000;
/** Refused subscriptions, repeated every minute, are thought to knock plugs off the network. */
const RETRY = { firstMs: 20_000, maxMs: 30 * 60_000 };

/** Keeps one Wemo's subscriptions, and knows whether they can be relied on. */
export class WemoEvents {
  /** Why the last attempt to subscribe failed. */
  refusal?: string;
  private readonly options: EventsOptions;
  private readonly backoff = new Backoff(RETRY);
  private subscriptions: Subscription[] = [];
  private epoch = 0;
  private subscribedAt = '';
  private dueAt = -Infinity;
  private firstEventBy = Infinity;
  private quiet = false;
  private missed = false;

  constructor(options: EventsOptions) {
    this.options = options;
  }

  get status(): EventStatus {
    if (this.subscriptions.length === 0) return this.refusal === undefined ? 'off' : 'refused';
    if (this.missed) return 'missing';
    if (this.subscriptions.some(({ heard }) => heard)) return 'working';
    return this.options.scope.clock.monotonic() < this.firstEventBy ? 'unproven' : 'missing';
  }

  /** 0 if the device may have lost its subscriptions. */
  get msUntilRenewal(): number {
    const { link, scope } = this.options;
    if (this.subscriptions.length === 0) return Infinity;
    return this.epoch === link.epoch ? this.dueAt - scope.clock.monotonic() : 0;
  }

  /** Call after each read. A change that no event announced since the previous read means that events have stopped. */
  noteRead(foundChange: boolean): void {
    if (foundChange && this.quiet) this.missed = true;
    this.quiet = true;
  }

  /** Subscribes or renews if that is due. Rejects only if the device is gone. */
  async maintain(services: string[]): Promise<void> {
    const { link, scope } = this.options;
    if (this.subscriptions.length > 0) {
      if (this.msUntilRenewal > SLACK_MS || (this.epoch === link.epoch && (await this.renewed()))) return;
      const { endpoint } = await link.connect();
      await this.end({ politely: formatHostAddress(endpoint) === this.subscribedAt });
    }
    if (this.refusal === undefined || scope.clock.monotonic() >= this.dueAt) await this.subscribe(services);
  }

  async end({ politely = this.epoch === this.options.link.epoch } = {}): Promise<void> {
    const ended = this.subscriptions.splice(0);
    this.refusal = undefined;
    for (const subscription of ended) subscription.abandon();
    if (politely) await Promise.all(ended.map((subscription) => subscription.close()));
  }

  private async renewed(): Promise<boolean> {
    const { link, scope } = this.options;
    try {
      for (const subscription of this.subscriptions) await subscription.renew(scope.signal);
      this.scheduleRenewal();
      return true;
    } catch (error) {
      link.noteLost(error);
      return false;
    }
  }

  private async subscribe(services: string[]): Promise<void> {
    const { http, server, link, scope } = this.options;
    const { endpoint, localAddress, description } = await link.connect();
    const onEvent: EventsOptions['onEvent'] = (event) => {
      this.missed = this.quiet = false;
      this.options.onEvent(event);
    };
    const sendsFirstEvent = !isRtos(description);
    this.firstEventBy = sendsFirstEvent ? scope.clock.monotonic() + FIRST_EVENT_MS : Infinity;
    this.quiet = false;
    this.epoch = link.epoch;
    this.subscribedAt = formatHostAddress(endpoint);
    try {
      for (const name of services) {
        const eventPath = findService(description, name)?.eventPath;
        if (!eventPath) continue;
        const subscription = new Subscription({ http, server, endpoint, localAddress, eventPath, onEvent });
        await subscription.open(scope.signal);
        this.subscriptions.push(subscription);
      }
      this.refusal = undefined;
      this.backoff.reset();
      this.scheduleRenewal();
    } catch (error) {
      await this.end();
      this.refusal = messageOf(error);
      this.dueAt = scope.clock.monotonic() + this.backoff.next();
    }
  }

  private scheduleRenewal(): void {
    const lastsMs = Math.min(...this.subscriptions.map((subscription) => subscription.lastsMs));
    const wait = Math.max(2 * SLACK_MS, Math.min(RENEW_WITHIN_MS, lastsMs * RENEW_AT_SHARE));
    this.dueAt = this.options.scope.clock.monotonic() + wait;
  }
}
