import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { withDeadline } from '../../support/deadline.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { formatHostAddress, type HostAddress, parseHostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { wemoIdOf } from './wemo-id.ts';
import { EventServer } from '../../transports/upnp/event-server.ts';
import { HttpClient } from '../../transports/upnp/http.ts';
import type { SsdpAnswer } from '../../transports/upnp/ssdp-answer.ts';
import type { SsdpNotice } from '../../transports/upnp/ssdp-listener.ts';
import { type Searcher, SsdpSearcher } from '../../transports/upnp/ssdp.ts';
import { Discovery } from './discovery.ts';
import { DRIVER, isSameUdn, isWemo } from './identity.ts';
import type { Whereabouts } from './link.ts';
import { describeAt, locate, type Located } from './locate.ts';
import { ManualHost } from './manual-host.ts';
import { whereaboutsOf } from './unit-devices.ts';
import type { WemoOptions } from './config.ts';
import { TracedHttp } from './tracing.ts';
import { Unreadable } from './unreadable.ts';
import { type UnitContext, WemoUnit } from './unit.ts';

export interface FleetOptions {
  scope: Scope;
  registry: Registry;
  options: WemoOptions;
  http?: HttpClient;
  searcher?: Searcher;
}

/** More than any home has, and a limit to what a flood of false answers can cost. */
const MAX_UNITS = 300;
/** Starting the search's process would slow down the start of a home whose devices are known. */
const FIRST_SEARCH_AFTER_MS = 1000;
const SCAN_WITHIN_MS = 15_000;

/** Every Wemo in the home, however it came to be known: from an earlier run, by a search, or by its address. */
export class WemoFleet {
  readonly options: WemoOptions;
  readonly discovery?: Discovery;
  readonly hosts: ManualHost[] = [];
  readonly unreadable: Unreadable;
  private readonly scope: Scope;
  private readonly registry: Registry;
  private readonly context: UnitContext;
  /** For addresses whose device is not known yet. */
  private readonly http: HttpClient;
  private readonly byId = new Map<string, WemoUnit>();
  private readonly followUps = new Map<string, Promise<void>>();
  private readonly answered: Emitter<WemoUnit>;

  constructor({ scope, registry, options, http = new HttpClient(scope.clock), searcher }: FleetOptions) {
    this.scope = scope;
    this.registry = registry;
    this.options = options;
    this.http = new TracedHttp(http, scope.trace);
    this.unreadable = new Unreadable(scope, MAX_UNITS);
    this.answered = new Emitter(scope.log);
    this.context = {
      registry,
      http,
      options,
      server: new EventServer(scope, { address: options.callbackAddress, port: options.callbackPort }),
      onLost: ({ link, devices }) => (devices.all.length > 0 ? this.discovery?.noteLoss(link.udn) : undefined),
      onForgotten: (unit) => this.forget(unit),
    };
    if (!options.discovery) return;
    this.discovery = new Discovery({
      scope,
      searcher: searcher ?? new SsdpSearcher(scope),
      onAnswer: (answer) => this.followUp(answer),
      onNotice: (notice) => this.hear(notice),
      anyLost: () =>
        this.unreadable.all.length > 0 || this.units.some(({ lost, devices }) => lost && devices.all.length > 0),
    });
  }

  get units(): WemoUnit[] {
    return [...this.byId.values()];
  }

  start(): void {
    const { scope, registry } = this;
    for (const device of registry.ofDriver(DRIVER)) {
      const whereabouts = whereaboutsOf(registry, device);
      if (whereabouts) this.unitAt(whereabouts).devices.resume(device);
      else device.markUnavailable("The device's address is not known; it will work again once it is found.");
    }
    for (const unit of this.units) unit.checkSoon();
    const addresses = this.options.hosts.flatMap((text) => parseHostAddress(text) ?? []);
    for (const [key, address] of new Map(addresses.map((each) => [formatHostAddress(each), each]))) {
      const known = this.units.find(({ link }) => link.given && formatHostAddress(link.given) === key);
      const host = new ManualHost(address, known);
      this.hosts.push(host);
      scope.run(() => host.watch(scope, () => this.find(address)));
    }
    scope.after(this.byId.size > 0 ? FIRST_SEARCH_AFTER_MS : 0, () => this.discovery?.tick());
    scope.onClose(
      registry.on(({ type, device }) => {
        const unit = type === 'described' && device.available ? this.unitOf(device) : undefined;
        if (unit && unit.wantsEvents === (unit.events.status === 'off')) unit.checkSoon();
      }),
    );
  }

  unitOf(device: Device): WemoUnit | undefined {
    const udn = device.descriptor.driver === DRIVER ? whereaboutsOf(this.registry, device)?.udn : undefined;
    return udn === undefined ? undefined : this.byId.get(wemoIdOf(udn));
  }

  /** Resolves once the Wemo at this address has been read, and its devices are in the registry. */
  async find(address: HostAddress, signal = this.scope.signal): Promise<WemoUnit> {
    return this.adopt(await locate(this.http, address, { signal }), address);
  }

  /** Searches, and tries every known address. `onFound` may be called more than once for a Wemo. */
  async scan(onFound: (unit: WemoUnit) => void): Promise<void> {
    const stop = this.answered.on(onFound);
    const recheck = async (unit: WemoUnit): Promise<void> => {
      await unit.link.refresh();
      await unit.check();
      onFound(unit);
    };
    const missing = this.hosts.filter(({ problem }) => problem !== undefined);
    const tryAll = async (): Promise<void> => {
      await Promise.allSettled([
        this.discovery?.searchAfresh(),
        ...this.units.map(recheck),
        ...missing.map(({ address }) => this.find(address)),
      ]);
      await Promise.all(this.followUps.values());
    };
    // A device that is slower than this is still added when it answers.
    await withDeadline({ clock: this.scope.clock, ms: SCAN_WITHIN_MS, message: '' }, tryAll).catch(() => undefined);
    stop();
  }

  private hear({ udn, type, alive }: SsdpNotice): void {
    const known = this.byId.get(wemoIdOf(udn));
    if (!alive) return known?.suspect();
    if (known && !known.lost) known.noteAlive();
    if (known || /^urn:Belkin:/i.test(type)) this.followUp(alive);
  }

  /** This Wemo was seen at `endpoint`, so any other that is thought to be there may have left. */
  private displaceOthers(udn: string, endpoint: HostAddress): void {
    for (const unit of this.byId.values()) {
      const { host, port } = unit.link.endpoint;
      if (host === endpoint.host && port === endpoint.port && !isSameUdn(unit.link.udn, udn)) unit.suspect();
    }
  }

  private followUp(answer: SsdpAnswer): void {
    const address = formatHostAddress(answer.endpoint);
    const id = wemoIdOf(answer.udn);
    this.scope.trace.received(this.byId.has(id) ? id : answer.endpoint.host, `SSDP ${answer.udn} is at ${address}`);
    this.displaceOthers(answer.udn, answer.endpoint);
    const key = `${id} ${address}`;
    if (this.followUps.has(key) || this.followUps.size >= MAX_UNITS) return;
    const done = this.followAnswer(answer)
      .catch((error: unknown) => this.scope.log.debug(`${address} answered a search, but: ${messageOf(error)}`))
      .finally(() => this.followUps.delete(key));
    this.followUps.set(key, done);
  }

  private async followAnswer({ udn, endpoint, path }: SsdpAnswer): Promise<void> {
    const known = this.byId.get(wemoIdOf(udn));
    if (known) {
      if (!known.lost && formatHostAddress(known.link.endpoint) === formatHostAddress(endpoint)) return;
      known.link.suggest({ ...endpoint, path });
      await known.link.connect();
      await known.check();
      return this.answered.emit(known);
    }
    try {
      const found = await describeAt(this.http, endpoint, path, { signal: this.scope.signal });
      const { description } = found;
      if (isWemo(description) && isSameUdn(description.udn, udn)) await this.adopt(found);
      else this.unreadable.note(udn, endpoint, 'Its description is not that of this Wemo.', description.friendlyName);
    } catch (error) {
      if (this.unreadable.note(udn, endpoint, messageOf(error))) this.discovery?.noteLoss(udn);
    }
  }

  private async adopt(located: Located, given?: HostAddress): Promise<WemoUnit> {
    const unit = this.unitAt({ udn: located.description.udn, endpoint: located.endpoint });
    this.unreadable.clear(unit.link.udn);
    this.displaceOthers(unit.link.udn, located.endpoint);
    if (given) unit.link.given = given;
    unit.link.adopt(located);
    await unit.check();
    this.answered.emit(unit);
    return unit;
  }

  private unitAt(whereabouts: Whereabouts): WemoUnit {
    const id = wemoIdOf(whereabouts.udn);
    if (!this.byId.has(id) && this.byId.size >= MAX_UNITS) {
      throw new HearthError('too-large', `Hearth takes at most ${MAX_UNITS} Wemo devices; forget some that are gone.`);
    }
    const owner = (): string => this.scope.trace.nameOf(id) ?? id;
    const known = this.byId.get(id);
    if (known) return known;
    const unit = new WemoUnit(this.scope.child(owner), this.context, whereabouts);
    // Where two devices have swapped addresses, the first to notice tells the other.
    unit.link.metStranger.on(({ description: { udn }, endpoint, path }) => {
      if (this.byId.has(wemoIdOf(udn))) this.followUp({ udn, endpoint, path });
    });
    this.byId.set(id, unit);
    return unit;
  }

  private forget(unit: WemoUnit): string | undefined {
    this.byId.delete(wemoIdOf(unit.link.udn));
    void unit.scope.close();
    if (this.hosts.some((host) => host.leadsTo(unit))) {
      return 'Remove it from wemo.hosts too, or it will be added again.';
    }
    if (this.discovery && !unit.lost) {
      return 'The device will be found again while it is on the network; hide it instead.';
    }
    return undefined;
  }
}
