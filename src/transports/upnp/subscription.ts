import { UpnpError } from './errors.ts';
import type { EventServer, Route, UpnpEvent } from './event-server.ts';
import type { Endpoint, HttpClient, HttpReply } from './http.ts';

export interface SubscriptionOptions {
  http: HttpClient;
  server: EventServer;
  endpoint: Endpoint;
  localAddress: string;
  eventPath: string;
  /** `overtaken`: a later event of this subscription has arrived already. `afterGap`: an earlier one has not. */
  onEvent: (event: UpnpEvent & { overtaken: boolean; afterGap: boolean }) => void;
  /** An event of this subscription came from another address, and was refused. */
  onStray?: () => void;
}

const ASKED_SECONDS = 300;
/** Hearth's shutdown waits for this request. */
const UNSUBSCRIBE_WITHIN_MS = 3000;
const TIMEOUT = `Second-${ASKED_SECONDS}`;

/** One subscription to a device's UPnP (GENA) events. Its owner decides when to renew it. */
export class Subscription {
  /** How long the subscription lasts without a renewal. Never more than we asked for, even if the device grants more. */
  lastsMs = 0;
  private readonly options: SubscriptionOptions;
  private route?: Route;
  private sid?: string;
  private latest = -1;

  constructor(options: SubscriptionOptions) {
    this.options = options;
  }

  async open(signal: AbortSignal): Promise<void> {
    const { server, localAddress, endpoint, onEvent, onStray } = this.options;
    const route = await server.route(localAddress, endpoint.host, {
      onStray,
      onEvent: (event) => {
        const [overtaken, afterGap] = [event.sequence < this.latest, event.sequence > this.latest + 1];
        if (event.sequence > this.latest) this.latest = event.sequence;
        onEvent({ ...event, overtaken, afterGap });
      },
    });
    this.route = route;
    try {
      const { sid } = (await this.subscribe({ CALLBACK: `<${route.url}>`, NT: 'upnp:event' }, signal)).headers;
      if (typeof sid !== 'string' || !/^[!-~]{1,200}$/.test(sid)) {
        throw new UpnpError('bad-reply', 'The device gave the subscription no id.');
      }
      this.sid = sid;
    } catch (error) {
      this.abandon();
      throw error;
    }
  }

  /** Rejects with `bad-reply` if the device has forgotten the subscription, as after a reboot, or our address changed. */
  async renew(signal: AbortSignal): Promise<void> {
    const { localAddress } = await this.subscribe({ SID: this.sid ?? '' }, signal);
    // A renewal carries no callback URL, so the device would keep sending events to our old address.
    if (localAddress !== this.options.localAddress) {
      throw new UpnpError('bad-reply', 'This computer has a new address.');
    }
  }

  /** Stops listening without unsubscribing, since another device may have the address by now. */
  abandon(): void {
    this.route?.close();
  }

  /** Never rejects: a subscription that cannot be ended expires by itself. */
  async close(signal?: AbortSignal): Promise<void> {
    const { http, endpoint, eventPath: path } = this.options;
    this.abandon();
    if (this.sid === undefined) return;
    const request = { path, headers: { SID: this.sid }, timeoutMs: UNSUBSCRIBE_WITHIN_MS, signal };
    await http.request(endpoint, { method: 'UNSUBSCRIBE', ...request }).catch(() => undefined);
  }

  private async subscribe(headers: Record<string, string>, signal: AbortSignal): Promise<HttpReply> {
    const { http, endpoint, eventPath: path } = this.options;
    const reply = await http.request(endpoint, { method: 'SUBSCRIBE', path, headers: { ...headers, TIMEOUT }, signal });
    if (reply.status !== 200) {
      throw new UpnpError('bad-reply', `The device refused the subscription with HTTP status ${reply.status}.`);
    }
    const granted = Number(/\d+/.exec(String(reply.headers.timeout))?.[0] ?? ASKED_SECONDS);
    this.lastsMs = Math.min(granted, ASKED_SECONDS) * 1000;
    return reply;
  }
}
