import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import { formatHostAddress, type HostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { truncate } from '../../support/text.ts';
import { type Description, findService } from '../../transports/upnp/description.ts';
import { failedWith, gotNoAnswer } from '../../transports/upnp/errors.ts';
import type { Endpoint, HttpClient, HttpReply, Limits } from '../../transports/upnp/http.ts';
import { callAction } from '../../transports/upnp/soap.ts';
import type { Fields, XmlValues } from '../../transports/upnp/xml.ts';
import { locate, type Located, PORTS } from './locate.ts';

export interface CallOptions extends Limits {
  /** For reads and tools: the request is sent again if its answer is lost. Only the device model repeats a write. */
  repeatable?: boolean;
}

/** Where to look for a device. */
export interface Whereabouts {
  udn: string;
  endpoint: Endpoint;
  /** The address that the user gave for the device. */
  given?: HostAddress;
}

/** The connection to one device, at whatever address. No request goes to an address before its UDN is verified. */
export class WemoLink {
  readonly udn: string;
  /** The device's UDN was verified: for the first time, after a failure, or on `refresh`. */
  readonly located: Emitter<Located>;
  given?: HostAddress;
  private readonly http: HttpClient;
  private readonly scope: Scope;
  private lastEndpoint: Endpoint;
  private current?: Located;
  private searching?: Promise<Located>;
  private suggested?: Endpoint;
  private wentSilent = false;
  private losses = 0;
  private locatedAt = -Infinity;

  constructor(scope: Scope, http: HttpClient, { udn, endpoint, given }: Whereabouts) {
    this.scope = scope;
    this.http = http;
    this.udn = udn;
    this.lastEndpoint = endpoint;
    this.given = given;
    this.located = new Emitter(scope.log);
  }

  /** Where the device last answered. */
  get endpoint(): Endpoint {
    return this.lastEndpoint;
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

  /** Has the UDN verified again before the next request, unless that was done within the given time. */
  reverify(unlessWithinMs = 0): void {
    if (this.scope.clock.monotonic() - this.locatedAt >= unlessWithinMs) this.current = undefined;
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

  /** A hint that the device is at `endpoint`. The hint is tried only if the device has left its known address. */
  suggest(endpoint: Endpoint): void {
    this.suggested = endpoint;
    this.reverify();
  }

  /** A request got no answer, or a sign that the device has restarted or been replaced. */
  noteLost(error: unknown): void {
    this.current = undefined;
    this.wentSilent = failedWith(error, 'silent');
    this.losses++;
  }

  adopt(located: Located): Located {
    if (formatHostAddress(located.endpoint) !== formatHostAddress(this.lastEndpoint)) this.losses++;
    this.current = located;
    this.locatedAt = this.scope.clock.monotonic();
    this.lastEndpoint = located.endpoint;
    this.suggested = undefined;
    this.wentSilent = false;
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
        return await request(located, { ...limits, signal });
      } catch (error) {
        if (!gotNoAnswer(error)) throw error;
        this.noteLost(error);
        // One more try at most: eager retries can crash a device.
        if (attempt > 1 || !(repeatable || failedWith(error, 'port-closed', 'host-down'))) throw error;
      }
    }
  }

  private async search(): Promise<Located> {
    const { udn, given, suggested, lastEndpoint } = this;
    const isElsewhere = (place?: HostAddress): place is HostAddress =>
      place !== undefined &&
      (place.host !== lastEndpoint.host || ![lastEndpoint.port, ...PORTS, undefined].includes(place.port));
    const places = [lastEndpoint, ...[suggested, given].filter(isElsewhere)];
    this.suggested = undefined;
    let failure: unknown;
    for (const place of places) {
      const portLast = this.wentSilent && place === lastEndpoint;
      try {
        return this.adopt(await locate(this.http, place, { udn, portLast, signal: this.scope.signal }));
      } catch (error) {
        failure ??= error;
      }
    }
    this.losses++;
    throw failure;
  }
}
