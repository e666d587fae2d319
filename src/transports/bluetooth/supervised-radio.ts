import type { Unsubscribe } from '../../support/emitter.ts';
import { HearthError, messageOf, toError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { explainBluezError } from './faults.ts';
import { GattLink } from './gatt-link.ts';
import { LinkSlots } from './link-slots.ts';
import type { ChildOptions, RadioChild } from './radio-child.ts';
import type { Advertisement, ConnectOptions, FindOptions, Link, Radio, RadioStatus } from './radio.ts';
import { Scanner } from './scanner.ts';
import { type AdapterHealth, Supervisor, unavailable } from './supervisor.ts';

const FIND_WITHIN_MS = 8000;
/** Extra time for a search while connects and restarts keep interrupting the scan. */
const FIND_GRACE_MS = 15_000;

export interface RadioOptions extends ChildOptions {
  scope: Scope;
  maxLinks?: number;
  /** 0 keeps idle links until their room is needed. */
  idleSeconds?: number;
}

/** The one owner of the adapter. */
export class SupervisedRadio implements Radio {
  private readonly scope: Scope;
  private readonly supervisor: Supervisor;
  private readonly scanner: Scanner;
  private readonly slots: LinkSlots;
  private readonly releaseAfterMs: number;
  private readonly throughBluez: boolean;
  /** By address; `undefined` while the link is being made. */
  private readonly links = new Map<string, GattLink | undefined>();

  constructor({ scope, maxLinks = 5, idleSeconds = 120, ...childOptions }: RadioOptions) {
    this.scope = scope;
    this.releaseAfterMs = idleSeconds * 1000;
    this.throughBluez = childOptions.binding === 'dbus';
    this.slots = new LinkSlots(scope, maxLinks);
    this.scanner = new Scanner(scope, () => this.slots.used > 0);
    this.supervisor = new Supervisor(scope, childOptions, () => this.scanner.wanted || this.links.size > 0);
    this.supervisor.statuses.on(() => {
      const { child } = this.supervisor;
      if (!child) return;
      this.slots.limit = maxLinks;
      this.scanner.attach(child);
    });
  }

  get status(): RadioStatus {
    return this.supervisor.status;
  }

  get health(): AdapterHealth {
    return this.supervisor.health;
  }

  /** The adapter is optional, and the machine has none. */
  get absent(): boolean {
    return this.supervisor.absent;
  }

  get usage(): { links: number; maxLinks: number; pid?: number } {
    return { links: this.slots.occupied, maxLinks: this.slots.limit, pid: this.supervisor.child?.pid };
  }

  onStatus(listener: (status: RadioStatus) => void): Unsubscribe {
    return this.supervisor.statuses.on(listener);
  }

  async ready(signal?: AbortSignal): Promise<void> {
    await this.during(signal, (scope) => this.supervisor.ready(scope.signal));
  }

  /** Like `ready`, but tries again after a failure: the user may just have fixed something. */
  async check(signal?: AbortSignal): Promise<void> {
    await this.during(signal, (scope) => this.supervisor.ready(scope.signal, { lookAgain: true }));
  }

  listen(listener: (advertisement: Advertisement) => void): Unsubscribe {
    this.supervisor.need();
    return this.scanner.listen(listener);
  }

  find(
    matches: (advertisement: Advertisement) => boolean,
    { withinMs = FIND_WITHIN_MS, signal }: FindOptions = {},
  ): Promise<Advertisement | undefined> {
    return this.during(signal, async (scope) => {
      await this.supervisor.ready(scope.signal);
      return new Promise((resolve, reject) => {
        scope.onClose(() => reject(toError(scope.signal.reason)));
        scope.onClose(this.listen((advertisement) => matches(advertisement) && resolve(advertisement)));
        scope.onClose(this.onStatus((status) => status.state === 'unavailable' && reject(unavailable(status))));
        const until = this.scanner.listenedMs + withinMs;
        const giveUpIfDue = (): void => {
          const remaining = until - this.scanner.listenedMs;
          if (remaining <= 0) resolve(undefined);
          else scope.after(Math.max(remaining, 50), giveUpIfDue);
        };
        giveUpIfDue();
        scope.after(withinMs + FIND_GRACE_MS, () => resolve(undefined));
      });
    });
  }

  async connect(address: string, options: ConnectOptions = {}): Promise<Link> {
    const previous = this.links.get(address);
    if (previous && !previous.open) await previous.gone;
    if (this.links.has(address)) throw new HearthError('conflict', `Hearth is already connected to ${address}.`);
    this.links.set(address, undefined);
    try {
      const link = await this.during(options.signal, (scope) => this.open(address, options, scope));
      this.links.set(address, link);
      void link.gone.then(() => this.links.delete(address));
      return link;
    } catch (error) {
      this.links.delete(address);
      throw error;
    }
  }

  private async open(address: string, options: ConnectOptions, scope: Scope): Promise<GattLink> {
    const { withinMs, hold = false, background = false, service, subject, conceal } = options;
    for (;;) {
      // A connect to an absent device blocks every connect behind it, and the scan too.
      const advertisement =
        this.scanner.takeFresh(address) ??
        (await this.find((heard) => heard.address === address, { withinMs, signal: scope.signal }));
      if (!advertisement) {
        scope.trace.received(subject ?? address, 'no advertisement');
        throw notHeard(address);
      }
      const child = await this.supervisor.ready(scope.signal);
      const slot = await this.slots.take(background, scope.signal);
      const link = new GattLink(child, advertisement, { hold, subject, conceal, releaseAfterMs: this.releaseAfterMs });
      void link.gone.then(() => slot.free());
      const withdraw = scope.onClose(() => link.drop('The Bluetooth connection is no longer wanted.'));
      try {
        await this.scanner.paused(async () => {
          if (this.throughBluez) await this.endDeadLinks();
          // Discard the device's last advertisement: it says nothing about the time after this link.
          this.scanner.takeFresh(address);
          // The next connect must wait until this one has been cancelled.
          await link.connect().catch((error: unknown) => link.gone.then(() => Promise.reject(toError(error))));
          slot.occupant = link;
        });
        await link.discover(service);
        withdraw();
        return link;
      } catch (error) {
        scope.signal.throwIfAborted();
        if (!this.learnLimit(error, child)) throw this.throughBluez ? explainBluezError(error) : error;
      }
    }
  }

  /**
   * When another program resets the adapter, Linux keeps the dead links, and the adapter gives their handles out again.
   * Linux 6.1 then sends what is written to a dead link to the new device, and can never end the dead one.
   */
  private async endDeadLinks(): Promise<void> {
    await Promise.all([...this.links.values()].flatMap((link) => link?.endIfDead() ?? []));
  }

  /** A full adapter answers with status 0x9. From then on, devices share the number of links that it allows. */
  private learnLimit(error: unknown, child: RadioChild): boolean {
    const allowed = this.slots.occupied;
    if (!messageOf(error).includes('(0x9)') || allowed === 0 || child.scope.closed) return false;
    if (allowed < this.slots.limit) {
      this.scope.log.warn(`The Bluetooth adapter allows only ${allowed} connections, so devices will take turns.`);
      this.slots.limit = allowed;
    }
    return true;
  }

  /** Runs `work` in a scope that closes with it, with `signal`, or with the radio. */
  private async during<T>(signal: AbortSignal | undefined, work: (scope: Scope) => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    const scope = this.scope.child();
    const close = (): void => void scope.close();
    signal?.addEventListener('abort', close);
    try {
      return await work(scope);
    } finally {
      signal?.removeEventListener('abort', close);
      close();
    }
  }
}

export function notHeard(address: string): HearthError {
  return new HearthError(
    'not-found',
    `${address} was not found; check its power, its range and its address ("hearth scan"), and close any app that is connected to it.`,
  );
}
