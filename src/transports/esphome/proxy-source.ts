import type { Timer } from '../../support/clock.ts';
import { untilAborted } from '../../support/deadline.ts';
import { Emitter, type Unsubscribe } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import type { Advertisement, ConnectOptions, Link, RadioStatus } from '../bluetooth/radio.ts';
import { Retries } from '../bluetooth/retries.ts';
import type { Sighting } from '../bluetooth/sightings.ts';
import type { Source } from '../bluetooth/source.ts';
import { notHeard } from '../bluetooth/supervised-radio.ts';
import { Connection, type ProxyAddress } from './connection.ts';
import { type Fault, hearsNothing, onlyListens, type ProxyError } from './faults.ts';
import type { ProxyInfo } from './messages.ts';
import { ProxySession } from './proxy-session.ts';

const SLOTS_WITHIN_MS = 5000;
/** A connection that lasted this long was no part of a loop of failures. */
const HEALTHY_AFTER_MS = 10_000;
const OUTAGES: Fault[] = ['unreachable', 'silent', 'hung-up'];

export interface ProxyOptions {
  /** 0 keeps idle links until their room is needed. */
  idleSeconds: number;
  /** Whether another source is already logged in to the proxy with this MAC address. */
  isTaken?: (mac: string) => boolean;
}

/** A proxy that the user listed. Hearth stays subscribed to it, and reconnects for as long as it runs. */
export class ProxySource implements Source {
  readonly name: string;
  readonly alwaysListens = true;
  private readonly scope: Scope;
  private readonly address: ProxyAddress;
  private readonly options: ProxyOptions;
  private readonly statuses: Emitter<RadioStatus>;
  private readonly advertisements: Emitter<Advertisement>;
  private readonly retries: Retries;
  private current: RadioStatus = { state: 'starting' };
  private session?: ProxySession;
  private retry?: Timer;
  private attempt: Promise<void> = Promise.resolve();
  private logged?: string;
  private warnedOfDeafness = false;

  constructor(scope: Scope, address: ProxyAddress, options: ProxyOptions) {
    this.name = formatHostAddress(address);
    this.scope = scope;
    this.address = address;
    this.options = options;
    this.statuses = new Emitter(scope.log);
    this.advertisements = new Emitter(scope.log);
    this.retries = new Retries(scope.clock, { firstMs: 500, maxMs: 30_000 });
    this.logIn();
  }

  get status(): RadioStatus {
    return this.current;
  }

  get info(): ProxyInfo | undefined {
    return this.session?.info;
  }

  get usage(): { links: number; maxLinks: number } {
    return { links: this.session?.slots.occupied ?? 0, maxLinks: this.session?.slots.limit ?? 0 };
  }

  /** Why a proxy that answers may be of no use all the same. */
  get warning(): { message: string; remedy: string } | undefined {
    if (this.session?.subscription.deaf) return hearsNothing(this.name);
    return this.session && !this.session.canConnect ? onlyListens(this.name) : undefined;
  }

  onStatus(listener: (status: RadioStatus) => void): Unsubscribe {
    return this.statuses.on(listener);
  }

  wake(): void {
    // A proxy is always connected, or being tried.
  }

  async check(signal: AbortSignal): Promise<void> {
    if (this.retry) this.logIn();
    await untilAborted(this.attempt, signal);
  }

  listen(listener: (advertisement: Advertisement) => void): Unsubscribe {
    return this.advertisements.on(listener);
  }

  lastHeard(address: string): Sighting | undefined {
    return this.session?.sightings.get(address);
  }

  async connect(address: string, options: ConnectOptions): Promise<Link> {
    const { session } = this;
    const sighting = session?.sightings.get(address);
    if (!session || !sighting) throw notHeard(address);
    try {
      return await session.connect(sighting.advertisement, options);
    } catch (error) {
      options.signal?.throwIfAborted();
      if (this.session === session) throw error;
      throw new HearthError('unreachable', `The connection to the Bluetooth proxy ${this.name} was lost.`);
    }
  }

  private logIn(): void {
    this.retry?.cancel();
    this.retry = undefined;
    this.attempt = new Promise((settle) => {
      const connection: Connection = new Connection(this.scope, this.address, {
        onLogin: (info) => this.onLogin(connection, info, settle),
        onMessage: (message) => this.session?.receive(message),
        onEnd: (error) => this.onEnd(error),
      });
      connection.scope.onClose(settle);
    });
  }

  private onLogin(connection: Connection, info: ProxyInfo, settle: () => void): void {
    if (info.mac && this.options.isTaken?.(info.mac)) return connection.end('duplicate');
    const unanswered = connection.scope.after(SLOTS_WITHIN_MS, () => connection.end('silent'));
    const onReady = (): void => {
      unanswered.cancel();
      this.publish({ state: 'ready' });
      settle();
    };
    this.session = new ProxySession(connection, info, {
      releaseAfterMs: this.options.idleSeconds * 1000,
      onAdvertisement: (advertisement) => this.advertisements.emit(advertisement),
      onReady,
      onDeaf: () => this.warnOfDeafness(),
    });
    connection.scope.after(HEALTHY_AFTER_MS, () => {
      this.retries.reset();
      if (this.logged !== undefined) this.scope.log.info(`The Bluetooth proxy ${this.name} is working again.`);
      this.logged = undefined;
    });
    if (!this.session.canConnect) onReady();
  }

  private onEnd({ fault, problem, remedy, message }: ProxyError): void {
    const { session } = this;
    this.session = undefined;
    const kind = OUTAGES.includes(fault) ? 'outage' : fault;
    this.scope.log[kind === this.logged ? 'debug' : 'warn'](message);
    this.logged = kind;
    this.retry = this.scope.after(this.retries.next(), () => this.logIn());
    // Drivers react to their links ending, and must find the status already changed.
    this.publish({ state: 'unavailable', message: problem, remedy });
    session?.dropLinks(problem);
  }

  private warnOfDeafness(): void {
    const { message, remedy } = hearsNothing(this.name);
    if (!this.warnedOfDeafness) this.scope.log.warn(`${message} ${remedy}`);
    this.warnedOfDeafness = true;
  }

  private publish(status: RadioStatus): void {
    if (JSON.stringify(status) === JSON.stringify(this.current)) return;
    this.current = status;
    this.statuses.emit(status);
  }
}
