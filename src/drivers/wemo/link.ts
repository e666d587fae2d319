import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import { formatHostAddress, type HostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { truncate } from '../../support/text.ts';
import { type Description, findService } from '../../transports/upnp/description.ts';
import { failedWith, gotNoAnswer } from '../../transports/upnp/errors.ts';
import { type Endpoint, type HttpClient, type HttpReply, type Limits, SLOW_MS } from '../../transports/upnp/http.ts';
import { callAction } from '../../transports/upnp/soap.ts';
import type { Fields, XmlValues } from '../../transports/upnp/xml.ts';
import { isSameUdn } from './identity.ts';
import { describeAt, locate, type Located } from './locate.ts';

export interface CallOptions extends Limits {
  /** For reads and tools: the request is sent again if its answer is lost. Only the device model repeats a write. */
  repeatable?: boolean;
}

/** Where to look for a device. */
export interface Whereabouts {
  udn: string;
  endpoint: Endpoint;
  /** Of the description, if it is not the usual one. */
  path?: string;
  /** The address that the user gave for the device. */
  given?: HostAddress;
}

/** The connection to one device, at whatever address. No request goes to an address before its UDN is verified. */
export class WemoLink {
  readonly udn: string;
  /** The device's UDN was verified: for the first time, after a failure, or on `refresh`. */
  readonly located: Emitter<Located>;
  /** Another Wemo answered where this one was looked for. */
  readonly metStranger: Emitter<Located>;
  given?: HostAddress;
  /** When the last answer came, and how long it took. */
  lastAnswer = { at: -Infinity, tookMs: 0 };
  private readonly http: HttpClient;
  private readonly scope: Scope;
  private lastEndpoint: Endpoint;
  private lastPath?: string;
  private current?: Located;
  private searching?: Promise<Located>;
  private round?: AbortController;
  private suggested?: HostAddress;
  private notFound = false;
  private losses = 0;
  private locatedAt = -Infinity;

  constructor(scope: Scope, http: HttpClient, { udn, endpoint, path, given }: Whereabouts) {
    this.scope = scope;
    this.http = http;
    this.udn = udn;
    this.lastEndpoint = endpoint;
    this.lastPath = path;
    this.given = given;
    this.located = new Emitter(scope.log);
    this.metStranger = new Emitter(scope.log);
    scope.onClose(() => this.round?.abort());
  }

  /** Where the device last answered. */
  get endpoint(): Endpoint {
    return this.lastEndpoint;
  }

  get whereabouts(): Whereabouts {
    return { udn: this.udn, endpoint: this.lastEndpoint, path: this.lastPath, given: this.given };
  }

  get isSlow(): boolean {
    return this.lastAnswer.tookMs >= SLOW_MS;
  }

  /** Changes whenever the device stops answering or moves, either of which may have ended its subscriptions. */
  get epoch(): number {
    return this.losses;
  }

  /** The cached description, while the device keeps answering. */
  async describe(): Promise<Description> {
    return (await this.connect()).description;
  }

  /** Reads the description again, say after a rename. */
  async refresh(): Promise<Description> {
    this.reverify();
    return this.describe();
  }

  /** After any sign of trouble: has the UDN verified again before the next request. */
  reverify(): void {
    this.current = undefined;
  }

  /** Verifies the UDN now, unless that was done within the given time. Other requests need not wait for this. */
  async verify(signal: AbortSignal, unlessWithinMs = 0): Promise<void> {
    const { current, http, scope } = this;
    if (current && scope.clock.monotonic() - this.locatedAt < unlessWithinMs) return;
    if (current) {
      try {
        const ask = (limits: Limits): Promise<Located> => describeAt(http, current.endpoint, current.path, limits);
        const { description } = await this.exchange(current, { signal }, ask);
        if (isSameUdn(description.udn, this.udn)) this.locatedAt = scope.clock.monotonic();
        else this.noteLost();
      } catch {
        signal.throwIfAborted();
        this.noteLost();
      }
    }
    if (!this.current) await this.connect();
  }

  /** For a command: a search for an absent device starts afresh, since it may be waiting on ports that were dead. */
  hurry(): void {
    if (this.notFound) this.round?.abort();
  }

  /** `service` is a short name, such as `basicevent`. If the device has changed its port, the call follows it. */
  call(service: string, action: string, args: XmlValues = {}, options: CallOptions = {}): Promise<Fields> {
    return this.send(options, ({ endpoint, description }, limits) => {
      const found = findService(description, service);
      if (!found) throw new HearthError('unsupported', `This Wemo has no "${truncate(service, 60)}" service.`);
      return callAction(this.http, endpoint, { service: found, name: action, args }, limits);
    });
  }

  /** Resolves for any HTTP status. If `path` is a whole URL, only its path is used. */
  get(path: string, options: Limits = {}): Promise<HttpReply> {
    return this.send({ ...options, repeatable: true }, ({ endpoint }, limits) =>
      this.http.request(endpoint, { ...limits, method: 'GET', path }),
    );
  }

  /** The device was announced at `place`. Another host is used only if the device has left its known one. */
  suggest(place: HostAddress): void {
    const isNews = formatHostAddress(place) !== formatHostAddress(this.lastEndpoint);
    this.suggested = place;
    this.reverify();
    if (isNews || this.notFound) this.round?.abort();
  }

  /** A request got no answer, or a sign that the device has restarted or been replaced. */
  noteLost(): void {
    this.current = undefined;
    this.losses++;
  }

  adopt(located: Located): Located {
    if (formatHostAddress(located.endpoint) !== formatHostAddress(this.lastEndpoint)) this.losses++;
    this.current = located;
    this.locatedAt = this.scope.clock.monotonic();
    this.lastEndpoint = located.endpoint;
    this.lastPath = located.path;
    this.suggested = undefined;
    this.notFound = false;
    this.located.emit(located);
    return located;
  }

  async connect(): Promise<Located> {
    // A search that is under way may have missed the device just before it came back.
    if (this.searching) await this.searching.catch(() => undefined);
    if (this.current) return this.current;
    this.searching ??= this.search().finally(() => (this.searching = undefined));
    return this.searching;
  }

  private async send<T>(options: CallOptions, request: (to: Located, limits: Limits) => Promise<T>): Promise<T> {
    const { repeatable = false, signal = this.scope.signal, ...limits } = options;
    for (let attempt = 1; ; attempt++) {
      signal.throwIfAborted();
      const located = this.current ?? (await this.connect());
      try {
        return await this.exchange(located, { ...limits, signal }, (all) => request(located, all));
      } catch (error) {
        if (!gotNoAnswer(error)) throw error;
        this.noteLost();
        // One more try at most: eager retries can crash a device.
        if (attempt > 1 || !(repeatable || failedWith(error, 'port-closed', 'host-down'))) throw error;
      }
    }
  }

  /** Silence may be a slow device or a port that it has left. So the request stays open while other ports are tried. */
  private async exchange<T>(to: Located, limits: Limits, request: (limits: Limits) => Promise<T>): Promise<T> {
    const { http, scope, udn } = this;
    let looking: AbortController | undefined;
    const onSlow = (giveUp: () => void): void => {
      if (this.isSlow || looking) return;
      const { signal } = (looking = new AbortController());
      locate(http, { host: to.endpoint.host, path: to.path }, { udn, except: to.endpoint, signal }).then(
        ({ endpoint, path }) => {
          this.suggested = { ...endpoint, path };
          giveUp();
        },
        () => undefined,
      );
    };
    const startedAt = scope.clock.monotonic();
    try {
      const result = await request({ ...limits, onSlow });
      const at = scope.clock.monotonic();
      this.lastAnswer = { at, tookMs: at - startedAt };
      return result;
    } finally {
      looking?.abort();
    }
  }

  private async search(): Promise<Located> {
    const { udn, http, scope } = this;
    const onStranger = (stranger: Located): void => this.metStranger.emit(stranger);
    for (;;) {
      scope.signal.throwIfAborted();
      const { signal } = (this.round = new AbortController());
      const { given, suggested } = this;
      const last = { ...this.lastEndpoint, path: this.lastPath };
      const [first, second] = suggested?.host === last.host ? [suggested, last] : [last, suggested];
      const others = [second, given].filter((place) => place !== undefined);
      try {
        return this.adopt(await locate(http, first, { udn, others, onStranger, signal }));
      } catch (error) {
        if (signal.aborted) continue;
        this.suggested = undefined;
        this.notFound = true;
        this.losses++;
        throw error;
      } finally {
        this.round = undefined;
      }
    }
  }
}
