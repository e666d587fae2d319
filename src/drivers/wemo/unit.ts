import type { Cause } from '../../devices/cause.ts';
import { outcomeOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceDriver, WriteContext } from '../../devices/driver.ts';
import type { Registry } from '../../devices/registry.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import { Backoff } from '../../support/backoff.ts';
import type { Timer } from '../../support/clock.ts';
import { untilAborted } from '../../support/deadline.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { wemoIdOf } from './wemo-id.ts';
import type { EventServer } from '../../transports/upnp/event-server.ts';
import type { HttpClient } from '../../transports/upnp/http.ts';
import { carryOut, mustProveIdentity } from './carry-out.ts';
import { CommandSender } from './command-sender.ts';
import { WemoEvents } from './events.ts';
import { familyOf } from './families/index.ts';
import type { Family, Values } from './family.ts';
import { WemoLink, type Whereabouts } from './link.ts';
import { UnitDevices, type Publication } from './unit-devices.ts';
import type { WemoOptions } from './config.ts';
import { expectsEvents, LONGEST_POLL_MS, pollDelay } from './polling.ts';
import { Readings } from './readings.ts';
import { isRepeatable } from './repeatable.ts';
import { describeEvent, TracedHttp } from './tracing.ts';
import { GAVE_WAY, Turns } from './turns.ts';

export interface UnitContext {
  registry: Registry;
  http: HttpClient;
  server: EventServer;
  options: WemoOptions;
  /** The Wemo is not at any known address. */
  onLost: (unit: WemoUnit) => void;
  /** The user has forgotten the Wemo's last device. Returns a note for the user, if any. */
  onForgotten: (unit: WemoUnit) => string | undefined;
}

const RETRY = { firstMs: 1000, maxMs: 20_000 };
/** One missed poll is not "No Response". */
const FAILURES_UNTIL_UNAVAILABLE = 2;
/** With no subscription to renew, nothing else would show that the address has gone to another device. */
const VERIFY_EVERY_MS = 60_000;
/** Devices also announce themselves as a routine, so an announcement is only sometimes taken for a restart. */
const HEED_ALIVE_EVERY_MS = 300_000;
/** The least time between reads, however many events ask for one. */
const READ_GAP_MS = 250;

/** One physical Wemo: keeps it subscribed, read and found, and carries commands to it one at a time. */
export class WemoUnit {
  readonly scope: Scope;
  readonly link: WemoLink;
  readonly devices: UnitDevices;
  readonly events: WemoEvents;
  /** The Wemo did not answer the last attempt. */
  lost = false;
  /** Why the last attempt failed. */
  failure?: string;
  /** The name in the Wemo's description. */
  ownName?: string;
  private readonly context: UnitContext;
  private readonly turns: Turns;
  private readonly backoff = new Backoff(RETRY);
  private known?: { family: Family; readings: Readings };
  private checking?: Promise<void>;
  private due?: { at: number; timer: Timer };
  private checkedAt = -Infinity;
  private heedAliveFrom = -Infinity;
  private failures = 0;
  private lastCommandUnanswered = false;
  private toldOfPolling = false;

  constructor(scope: Scope, context: UnitContext, whereabouts: Whereabouts) {
    const { registry, server } = context;
    const id = wemoIdOf(whereabouts.udn);
    const http = new TracedHttp(context.http, scope.trace, id);
    this.scope = scope;
    this.context = context;
    this.turns = new Turns(scope);
    this.link = new WemoLink(scope, http, whereabouts);
    this.devices = new UnitDevices(registry, this.link, (device) => this.driverFor(device));
    this.events = new WemoEvents({
      scope,
      http,
      server,
      link: this.link,
      onStray: () => this.suspect(),
      onEvent: (event) => {
        const { variables, overtaken, afterGap } = event;
        scope.trace.received(id, describeEvent(event));
        const { changed = false, read = false } = this.known?.readings.hear(variables, overtaken) ?? {};
        if (changed) this.publish();
        if (read || afterGap) this.checkSoon();
      },
    });
    // A command or a tool has found the Wemo again, or reread its description.
    this.link.located.on(({ description }) => {
      this.ownName = description.friendlyName;
      if (!this.checking) this.checkSoon();
    });
    scope.onClose(() => this.events.end());
  }

  get name(): string {
    const [first, second] = this.devices.all;
    return first && !second ? first.name : `The Wemo at ${this.link.endpoint.host}`;
  }

  get wantsEvents(): boolean {
    return !this.devices.all.some((device) => device.preferences.noEvents);
  }

  /** Finds, subscribes and reads, as far as each is needed. Never rejects: a failure marks the devices unavailable. */
  check(): Promise<void> {
    const { clock } = this.scope;
    const startedAt = clock.monotonic();
    // Time spent waiting for a silent Wemo counts towards the pause.
    const afterFailure = (error: unknown): number => this.fail(error) - (clock.monotonic() - startedAt);
    this.checking ??= this.sync().then(
      (delay) => this.finishCheck(delay),
      (error: unknown) =>
        this.finishCheck(error === GAVE_WAY ? RETRY.firstMs : Math.max(READ_GAP_MS, afterFailure(error))),
    );
    return this.checking;
  }

  checkSoon(): void {
    this.checkWithin(this.checkedAt + READ_GAP_MS - this.scope.clock.monotonic());
  }

  /** There is a sign that the Wemo has left its address. It gets no request until its UDN has been verified. */
  suspect(): void {
    this.link.reverify();
    if (this.lost) return;
    this.events.renewSoon();
    this.heedAliveFrom = -Infinity;
    this.checkSoon();
  }

  /** The Wemo has announced itself at its known address. If it has restarted, its subscriptions are gone. */
  noteAlive(): void {
    const now = this.scope.clock.monotonic();
    if (now < this.heedAliveFrom) return;
    this.heedAliveFrom = now + HEED_ALIVE_EVERY_MS;
    this.events.renewSoon();
    this.checkSoon();
  }

  private checkWithin(ms: number): void {
    const at = this.scope.clock.monotonic() + ms;
    if (this.due && this.due.at <= at) return;
    this.due?.timer.cancel();
    const timer = this.scope.after(ms, async () => {
      // A check that is under way may already hold an older answer.
      await this.checking;
      if (this.due?.timer === timer) this.due = undefined;
      await this.check();
    });
    this.due = { at, timer };
  }

  private finishCheck(nextInMs: number): void {
    this.checking = undefined;
    this.checkedAt = this.scope.clock.monotonic();
    this.checkWithin(nextInMs);
  }

  /** Resolves with the time until the next check. */
  private async sync(): Promise<number> {
    const { link, events, devices, turns, scope } = this;
    const startedAt = scope.clock.monotonic();
    this.due?.timer.cancel();
    this.due = undefined;
    const { family, readings } = await this.recognise();
    if (!events.subscribed) await turns.chore((signal) => link.verify(signal, VERIFY_EVERY_MS));
    // A device that is new to us may turn out to be one that must not be subscribed to.
    if (devices.all.length === 0) await turns.chore((signal) => this.read(signal));
    const services = ['basicevent', ...(family.eventServices ?? [])];
    await turns.chore((signal) => (this.wantsEvents ? events.maintain(services, signal) : events.end({ signal })));

    // Read after subscribing, so that no change falls between the two.
    await turns.chore((signal) => this.read(signal, { isPoll: true }));
    this.lost = false;
    if (events.status === 'refused' && !this.toldOfPolling) {
      this.toldOfPolling = true;
      this.scope.log.warn(`${this.name} is polled, since it sends no events. ${events.failure} See "hearth doctor".`);
    }
    this.failures = 0;
    this.failure = undefined;
    this.backoff.reset();
    const closelyWatched = devices.all.some((device) => device.closelyWatched);
    const poll = pollDelay(family, readings.values, events.status, { ...this.context.options, closelyWatched });
    const untilLatest = LONGEST_POLL_MS - (scope.clock.monotonic() - startedAt);
    return Math.max(READ_GAP_MS, Math.min(poll, untilLatest, events.msUntilDue));
  }

  private async read(signal: AbortSignal, { isPoll = false } = {}): Promise<void> {
    const { link, events } = this;
    const { family, readings } = await this.recognise();
    const unannounced = await readings.read(signal);
    if (isPoll && events.noteRead(unannounced) && events.status !== 'missing') {
      // The answer may have come from another Wemo, which has taken the address.
      const { epoch } = link;
      await link.refresh();
      if (link.epoch !== epoch) await readings.read(signal);
    }
    const description = await this.link.describe();
    this.scope.signal.throwIfAborted();
    this.devices.describe(description, family, readings.values);
    this.publish();
  }

  /** Returns the time until the next attempt. */
  private fail(error: unknown, { atOnce = false } = {}): number {
    if (this.scope.closed) return 0;
    const absent = isAbsence(error);
    this.failure = messageOf(error);
    this.scope.log.debug(`${this.name}: ${this.failure}`);
    if (++this.failures >= FAILURES_UNTIL_UNAVAILABLE || atOnce) this.devices.markUnavailable(this.failure);
    if (this.failures === FAILURES_UNTIL_UNAVAILABLE && this.devices.all.length === 0) {
      this.scope.log.warn(`${this.name} cannot be used yet. ${this.failure}`);
    }
    // After a bad answer, the address may belong to another device.
    if (!absent) this.link.reverify();
    // A command that fails shows that someone wants the device now.
    const worthSearching = absent && (!this.lost || atOnce);
    this.lost = absent;
    if (worthSearching) this.context.onLost(this);
    return this.backoff.next();
  }

  private async recognise(): Promise<{ family: Family; readings: Readings }> {
    const description = await this.link.describe();
    if (this.known) return this.known;
    const { link, scope } = this;
    const { registry, options } = this.context;
    const publish = (cause?: Cause): void => this.publish({ heard: false, cause });
    const readSoon = (): void => this.checkSoon();
    const id = wemoIdOf(link.udn);
    const family = familyOf({ id, link, description, options, scope, registry, publish, readSoon });
    return (this.known = { family, readings: new Readings(scope.clock, family) });
  }

  private publish(options?: Publication): void {
    if (this.known) this.devices.publish(this.known.family, this.known.readings.values, options);
  }

  private driverFor(id: string): DeviceDriver {
    return {
      apply: (desired, context) => this.apply(this.context.registry.find(id), desired, context),
      isRepeatable: (desired) => this.isRepeatable(this.context.registry.get(id), desired),
      watchClosely: () => this.checkSoon(),
      forget: () => {
        this.devices.release(id);
        const last = this.devices.all.length === 0;
        return Promise.resolve(
          last ? this.context.onForgotten(this) : 'The device will return while it is paired to its Link.',
        );
      },
    };
  }

  private isRepeatable(device: Device | undefined, desired: DesiredState): boolean {
    return device !== undefined && isRepeatable(device.kind, desired, this.known?.readings.values ?? {});
  }

  private async apply(device: Device, desired: DesiredState, context: WriteContext): Promise<DeviceState> {
    const { signal, frame, attempt } = context;
    const sender = new CommandSender(this.scope.clock, this.link, device.id, signal);
    const write = (): Promise<DeviceState> => this.write(device, desired, context, sender);
    if (!frame) this.link.hurry();
    try {
      const written = frame ? this.turns.frame(write) : this.turns.command(write);
      // The queue and the search for a moved port serve others too, so they go on without this write.
      const state = await untilAborted(written, signal);
      this.lastCommandUnanswered = false;
      return state;
    } catch (error) {
      // The write may still have been carried out.
      if (!frame) this.checkWithin(RETRY.firstMs);
      if (error instanceof WriteError) throw error;
      // One more try at most: eager retries can crash a device.
      const transient = sender.answerLost && attempt === 1 && this.isRepeatable(device, desired);
      const isAbsent = isAbsence(error);
      if (isAbsent && !frame && !transient && !sender.heardSlowly) {
        this.noteUnanswered(error, sender.sent || attempt > 1);
      }
      const code = isAbsent && !sender.sent ? { code: 'unreachable' as const } : {};
      throw WriteError.from(error, sender.deliveryAfter(error), { transient, ...code });
    }
  }

  /** A device that answers reads but no commands is "No Response" once. After that reads decide, to avoid flapping. */
  private noteUnanswered(error: unknown, wasSent: boolean): void {
    if (!wasSent || !this.lastCommandUnanswered) this.fail(error, { atOnce: true });
    this.lastCommandUnanswered = wasSent;
  }

  private async write(
    device: Device,
    desired: DesiredState,
    context: WriteContext,
    sender: CommandSender,
  ): Promise<DeviceState> {
    context.signal.throwIfAborted();
    if (mustProveIdentity(device.kind)) await this.link.verify(context.signal);
    const { family, readings } = this.known ?? (await this.recognise());
    const refresh = async (): Promise<Values> => {
      await this.read(context.signal);
      return readings.values;
    };
    // A frame would light a lamp again that someone has just switched off.
    if (context.frame && readings.hasUnconfirmedEvent) await refresh();
    await readings.write((heard) =>
      carryOut(family, desired, { ...context, device, sender, values: readings.values, refresh }, heard),
    );
    if (readings.hasUnconfirmedEvent || (!sender.hasTimeToRead && !context.frame)) this.checkSoon();
    if (!context.frame) this.publish({ except: device, cause: context.cause });
    const needed = family.pollMs?.(readings.values, expectsEvents(this.events.status));
    if (needed !== undefined) this.checkWithin(needed);
    // A colour and a white can both have changed; only the write knows which of them is showing.
    const { colorMode } = outcomeOf(desired);
    return { ...family.stateOf(readings.values, device, context.target), ...(colorMode && { colorMode }) };
  }
}

function isAbsence(error: unknown): boolean {
  return error instanceof HearthError && (error.code === 'unreachable' || error.code === 'timeout');
}
