import { Backoff } from '../../support/backoff.ts';
import { messageOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { findService } from '../../transports/upnp/description.ts';
import { failedWith } from '../../transports/upnp/errors.ts';
import type { EventServer } from '../../transports/upnp/event-server.ts';
import type { HttpClient } from '../../transports/upnp/http.ts';
import { Subscription, type SubscriptionOptions } from '../../transports/upnp/subscription.ts';
import type { WemoLink } from './link.ts';
import { isRtos } from './tools/firmware.ts';

/**
 * `unproven`: no event has come, and nothing says that none will. RTOS firmware sends no initial event.
 * `unanswered`: several requests to subscribe have timed out, which is no refusal.
 */
export type EventStatus = 'working' | 'unproven' | 'missing' | 'refused' | 'unanswered' | 'off';

export interface EventsOptions extends Pick<SubscriptionOptions, 'onEvent' | 'onStray'> {
  scope: Scope;
  http: HttpClient;
  server: EventServer;
  link: WemoLink;
}

const RENEW_AT_SHARE = 0.75;
/** A renewal may go this much early with a poll, which saves it a poll of its own. */
const EARLY_SHARE = 0.04;
const SOONEST_RENEWAL_MS = 2000;
const FIRST_EVENT_MS = 5000;
/** A dead subscription is still renewed with 200, and no read shows a missed pulse of a motion sensor. */
const LONGEST_SILENCE_MS = 30 * 60_000;
/** Refused subscriptions, repeated every minute, are thought to knock plugs off the network. */
const AFTER_REFUSAL = { firstMs: 20_000, maxMs: 30 * 60_000 };
const AFTER_TIMEOUT = { firstMs: 10_000, maxMs: 120_000 };
const AFTER_REPLACING = { firstMs: 60_000, maxMs: 30 * 60_000 };
const TIMEOUTS_UNTIL_POLLED = 3;

/** Keeps one Wemo's subscriptions, and knows whether they can be relied on. */
export class WemoEvents {
  /** Why the last attempt to subscribe failed. */
  failure?: string;
  private readonly options: EventsOptions;
  private readonly pauses = {
    refusal: new Backoff(AFTER_REFUSAL),
    timeout: new Backoff(AFTER_TIMEOUT),
    replacing: new Backoff(AFTER_REPLACING),
  };
  private subscriptions: Subscription[] = [];
  private epoch = 0;
  private subscribedTo = '';
  /** When to renew, or after a failure to try again. */
  private dueAt = -Infinity;
  private earlyMs = 0;
  private timeouts = 0;
  private firstEventBy = Infinity;
  private proven = false;
  private silentSince = 0;
  /** The subscriptions were in place at the previous read, so they should have told of each change since. */
  private covering = false;
  /** The changes that were missed since one last came as an event. The first is blamed on the subscription. */
  private misses = 0;
  private replaceAt = Infinity;
  private replaceNotBefore = -Infinity;

  constructor(options: EventsOptions) {
    this.options = options;
  }

  get status(): EventStatus {
    if (this.subscriptions.length === 0) {
      if (this.failure === undefined) return 'off';
      if (this.timeouts === 0) return 'refused';
      return this.timeouts < TIMEOUTS_UNTIL_POLLED ? 'unproven' : 'unanswered';
    }
    if (this.misses > 1) return 'missing';
    if (this.proven) return 'working';
    return this.now < this.firstEventBy ? 'unproven' : 'missing';
  }

  get subscribed(): boolean {
    return this.subscriptions.length > 0;
  }

  /** The time until `maintain` has work to do, or `status` changes by itself. */
  get msUntilDue(): number {
    if (!this.subscribed) return this.failure !== undefined && this.timeouts > 0 ? this.dueAt - this.now : Infinity;
    if (this.epoch !== this.options.link.epoch) return 0;
    return Math.min(this.dueAt, this.replaceAt, this.status === 'unproven' ? this.firstEventBy : Infinity) - this.now;
  }

  private get now(): number {
    return this.options.scope.clock.monotonic();
  }

  /** Call after each poll, saying whether it found a change that no event told of. Returns whether one should have. */
  noteRead(foundChange: boolean): boolean {
    const missed = foundChange && this.covering;
    this.covering = this.subscribed;
    if (!missed) return false;
    this.misses++;
    this.replaceAt = Math.max(this.now, this.replaceNotBefore);
    return true;
  }

  /** The device may have restarted, which the next `maintain` finds out by renewing. */
  renewSoon(): void {
    if (this.subscribed) this.dueAt = this.now;
  }

  /** Subscribes, renews or replaces, if that is due. Rejects only if the device is gone or `signal` is aborted. */
  async maintain(services: string[], signal: AbortSignal): Promise<void> {
    const { link } = this.options;
    if (this.subscribed) {
      if (await this.keep(signal)) return;
      const { endpoint } = await link.connect();
      await this.end({ politely: formatHostAddress(endpoint) === this.subscribedTo, signal });
    }
    if (this.failure === undefined || this.now >= this.dueAt - this.earlyMs) await this.subscribe(services, signal);
  }

  async end(options: { politely?: boolean; signal?: AbortSignal } = {}): Promise<void> {
    const { politely = this.epoch === this.options.link.epoch, signal } = options;
    const ended = this.subscriptions.splice(0);
    this.failure = undefined;
    this.covering = false;
    for (const subscription of ended) subscription.abandon();
    if (politely) await Promise.all(ended.map((subscription) => subscription.close(signal)));
  }

  /** Renews if that is due. Resolves with false if the subscriptions must be replaced. */
  private async keep(signal: AbortSignal): Promise<boolean> {
    const { link } = this.options;
    if (this.now >= this.replaceAt) {
      this.replaceNotBefore = this.now + this.pauses.replacing.next();
      this.proven = false;
      return false;
    }
    if (this.epoch !== link.epoch) return false;
    if (this.now < this.dueAt - this.earlyMs) return true;
    if (this.now - this.silentSince >= LONGEST_SILENCE_MS) {
      // Unlike a renewal, a new subscription would succeed with another device that has taken the address.
      await link.verify(signal);
      return false;
    }
    try {
      for (const subscription of this.subscriptions) await subscription.renew(signal);
      this.scheduleRenewal();
      return true;
    } catch {
      signal.throwIfAborted();
      link.noteLost();
      return false;
    }
  }

  private async subscribe(services: string[], signal: AbortSignal): Promise<void> {
    const { http, server, link, onStray } = this.options;
    const { endpoint, localAddress, description } = await link.connect();
    const sendsFirstEvent = !isRtos(description);
    const onEvent: EventsOptions['onEvent'] = (event) => {
      this.proven = true;
      this.silentSince = this.now;
      if (!sendsFirstEvent || event.sequence !== 0) this.noteChangeHeard();
      this.options.onEvent(event);
    };
    // Firmware with no first event cannot prove itself again, so it keeps the proof that it has given.
    this.proven &&= !sendsFirstEvent;
    this.firstEventBy = this.replaceAt = Infinity;
    this.silentSince = this.now;
    this.epoch = link.epoch;
    this.subscribedTo = formatHostAddress(endpoint);
    try {
      for (const name of services) {
        const eventPath = findService(description, name)?.eventPath;
        if (!eventPath) continue;
        const subscription = new Subscription({ http, server, endpoint, localAddress, eventPath, onEvent, onStray });
        await subscription.open(signal);
        this.subscriptions.push(subscription);
      }
    } catch (error) {
      await this.end({ signal });
      signal.throwIfAborted();
      return this.noteFailure(error);
    }
    if (sendsFirstEvent) this.firstEventBy = this.now + FIRST_EVENT_MS;
    this.failure = undefined;
    this.timeouts = 0;
    this.pauses.refusal.reset();
    this.pauses.timeout.reset();
    this.scheduleRenewal();
  }

  private noteChangeHeard(): void {
    this.misses = 0;
    this.replaceAt = Infinity;
    this.replaceNotBefore = -Infinity;
    this.pauses.replacing.reset();
  }

  private noteFailure(error: unknown): void {
    // A dropped connection is how some firmware refuses.
    const unanswered = failedWith(error, 'silent', 'host-down', 'port-closed');
    if (unanswered) this.options.link.reverify();
    this.timeouts = unanswered ? this.timeouts + 1 : 0;
    this.failure = messageOf(error);
    this.earlyMs = SOONEST_RENEWAL_MS;
    this.dueAt = this.now + this.pauses[unanswered ? 'timeout' : 'refusal'].next();
  }

  private scheduleRenewal(): void {
    const lastsMs = Math.min(...this.subscriptions.map((subscription) => subscription.lastsMs));
    this.earlyMs = lastsMs * EARLY_SHARE;
    this.dueAt = this.now + Math.max(SOONEST_RENEWAL_MS, lastsMs * RENEW_AT_SHARE);
  }
}
