import type { Device } from '../../devices/device.ts';
import { type DeviceDriver, MAX_ATTEMPTS, type WriteContext } from '../../devices/driver.ts';
import { type DesiredState, difference, hasAny, isEmpty, LOOK_KEYS } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import { untilAborted } from '../../support/deadline.ts';
import { codeOf, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { StripSettings } from './settings.ts';
import { Dispatch } from '../../transports/bluetooth/dispatch.ts';
import type { LinkEnd, Radio } from '../../transports/bluetooth/radio.ts';
import { Retries } from '../../transports/bluetooth/retries.ts';
import { Poller } from '../../bluetooth/poller.ts';
import { notHeard } from '../../transports/bluetooth/supervised-radio.ts';
import { StripConnection } from './connection.ts';
import { describeStrip } from './descriptor.ts';
import { modelTitled } from './models.ts';
import { stateFrom, type Status } from './status.ts';

const FAILURES_UNTIL_UNAVAILABLE = 3;
const POLL_LINKED_MS = 15_000;
/** A poll connects briefly, so that Home follows the remote control and the wall switch within half a minute. */
const POLL_RELEASED_MS = 20_000;
/** For a strip that cannot be read, a poll only listens for its advertisement. */
const LISTEN_EVERY_MS = 90_000;
/** A watched strip must be read within 10 s, which must cover two of these pauses and a connect. */
const POLL_WATCHED_MS = 4000;
/** A strip's status can be out of date for this long after a write, and must not undo that write. */
const STATUS_TRAILS_MS = 30_000;
/** This long after a write, the remote control may have changed the strip, so a command sends everything again. */
const FORGET_AFTER_MS = 10_000;
/** A link that ends sooner counts as a failure, so the backoff grows for a strip that keeps disconnecting. */
const STEADY_AFTER_MS = 10_000;

export interface StripOptions {
  device: Device;
  scope: Scope;
  radio: Radio;
  address: string;
  settings: StripSettings;
}

/** Drives one strip, and restores its state after a lost link. */
export class StripDriver implements DeviceDriver {
  private readonly options: StripOptions;
  private readonly poller: Poller;
  private readonly retries: Retries;
  private connection?: StripConnection;
  private connecting?: Promise<StripConnection>;
  private everConnected = false;
  private failures = 0;
  private writing = false;
  private wroteAt = -Infinity;

  constructor(options: StripOptions) {
    this.options = options;
    const { device, scope, radio, settings } = options;
    device.describe(describeStrip(device.descriptor, settings));
    this.retries = new Retries(scope.clock, { firstMs: 250, maxMs: 30_000 });
    this.poller = new Poller({ scope, radio, device, poll: () => this.poll() });
    this.poller.pollIn(0);
    scope.onClose(() => this.connection?.link.close());
  }

  /** Takes new settings, and shows the strip's state with them. */
  async reconfigure(settings: StripSettings): Promise<void> {
    this.options.settings = settings;
    this.options.device.describe(describeStrip(this.options.device.descriptor, settings));
    await this.connecting?.catch(() => undefined);
    await this.connection?.link.close();
    this.options.device.requestResync();
    this.poller.pollIn(0);
  }

  async apply(desired: DesiredState, context: WriteContext): Promise<undefined> {
    const { frame, deliberate, attempt, signal } = context;
    const { device, radio } = this.options;
    const { availability } = device;
    // The poller looks for an absent strip, with backoff. Frames would keep the radio scanning.
    if (frame && availability.status === 'unavailable') throw new WriteError('not-sent', availability.reason);
    const dispatch = new Dispatch(signal);
    // This write may join a poll's connect, which soon gives up with `conflict` if the adapter is full.
    const passing = this.connecting ? ['unreachable', 'conflict'] : ['unreachable'];
    this.writing = true;
    try {
      await untilAborted(this.write(desired, context, dispatch), signal);
      return undefined;
    } catch (error) {
      const code = codeOf(error) ?? 'internal';
      const transient = passing.includes(code) && radio.status.state !== 'unavailable';
      const isLaterFrame = frame && !deliberate;
      const isLastAttempt = isLaterFrame || attempt === MAX_ATTEMPTS || availability.status === 'unavailable';
      if (code === 'stopped') {
        // The write was withdrawn. A poll takes over its connect, and checks whether the strip is present.
        if (!this.connection || !device.available) this.poller.pollIn(0);
      } else if (!transient || (isLastAttempt && dispatch.delivery === 'not-sent')) {
        // A strip that accepted a connection is present. If the link was lost, `onClose` has set the next poll.
        this.failed(error, { final: !isLaterFrame || code === 'not-found' });
        if (!this.connection) this.poller.pollIn(this.retries.next());
      }
      throw WriteError.from(error, code === 'unsupported' ? 'refused' : dispatch.delivery, { transient });
    } finally {
      this.writing = false;
    }
  }

  private async write(desired: DesiredState, context: WriteContext, { beforeSend }: Dispatch): Promise<void> {
    const { target, frame, deliberate, resync, signal } = context;
    const connection = await this.connect({ background: false });
    signal.throwIfAborted();
    // The remote control may have changed the strip. A deliberate write overrules that; Adaptive Lighting does not.
    const mayHaveChanged = this.options.scope.clock.monotonic() - this.wroteAt > FORGET_AFTER_MS;
    if (resync || (deliberate && mayHaveChanged)) connection.forgetSent();
    const isSwitch = desired.on !== undefined && (frame || !hasAny(desired, LOOK_KEYS));
    const isDrift = !frame && !deliberate && !resync;
    await connection.show(target, { power: isDrift ? 'leave' : isSwitch ? 'repeat' : 'if-changed', beforeSend });
    if (!frame || deliberate || resync) await connection.link.flush();
    this.shown();
  }

  private async poll(): Promise<number> {
    const { device, scope, radio, address } = this.options;
    const wasLinked = this.connection !== undefined;
    const justLooking = this.everConnected && !wasLinked && !device.needsResync;
    try {
      if (justLooking && device.descriptor.writeOnly && device.available) {
        const heard = await radio.find((each) => each.address === address, { signal: scope.signal });
        // The strip stops advertising when a write connects to it.
        if (!heard && !(this.connection ?? this.connecting)) throw notHeard(address);
        if (heard) device.signal = `${heard.rssi} dBm`;
      } else await this.connectAndRead({ keep: !justLooking || this.watched });
      this.failures = 0;
      device.markAvailable();
      if (device.needsResync && !this.connection) return this.retries.next();
      if (!this.connection) this.retries.reset();
      return this.pause();
    } catch (error) {
      const missing = codeOf(error) === 'not-found';
      this.failed(error, { final: missing && (!justLooking || this.failures > 0) });
      // A strip that cannot be read and has been away is assumed to have lost power.
      if (missing && this.everConnected && device.descriptor.writeOnly && !device.available) device.requestResync();
      return this.retries.next();
    }
  }

  private async connectAndRead({ keep }: { keep: boolean }): Promise<void> {
    const { device, scope } = this.options;
    const wroteAt = this.wroteAt;
    // A strip that needs a resync may take the link of another device.
    const connection = await this.connect({ background: !device.needsResync });
    if (this.trustsStatus) await connection.askStatus(scope.signal);
    if (!keep && !this.writing && this.wroteAt === wroteAt) await connection.link.close();
  }

  private get watched(): boolean {
    const { closelyWatched, descriptor } = this.options.device;
    return closelyWatched && !descriptor.writeOnly;
  }

  /** The time until the next poll of a healthy strip. One poll comes just as its status can be trusted again. */
  private pause(): number {
    if (this.options.device.descriptor.writeOnly) return this.connection ? POLL_LINKED_MS : LISTEN_EVERY_MS;
    const usual = this.watched ? POLL_WATCHED_MS : this.connection ? POLL_LINKED_MS : POLL_RELEASED_MS;
    return this.msUntilTrusted > 0 ? Math.min(usual, this.msUntilTrusted) : usual;
  }

  private get msUntilTrusted(): number {
    return this.wroteAt + STATUS_TRAILS_MS - this.options.scope.clock.monotonic();
  }

  private get trustsStatus(): boolean {
    return !this.writing && !this.options.device.needsResync && this.msUntilTrusted <= 0;
  }

  private async connect({ background }: { background: boolean }): Promise<StripConnection> {
    if (this.connection) return this.connection;
    this.connecting ??= this.open(background).finally(() => (this.connecting = undefined));
    return this.connecting;
  }

  private async open(background: boolean): Promise<StripConnection> {
    const { device, scope, radio, address, settings } = this.options;
    const { clock, signal } = scope;
    const onStatus = this.onStatus.bind(this);
    const connection = await StripConnection.open({
      radio,
      clock,
      address,
      settings,
      signal,
      background,
      onStatus,
      subject: device.id,
      known: modelTitled(device.descriptor.info.model),
    });
    const openedAt = clock.monotonic();
    this.connection = connection;
    this.everConnected = true;
    device.signal = `${connection.link.rssi} dBm`;
    device.describe(describeStrip(device.descriptor, this.options.settings, connection.profile));
    connection.link.onClose((end) => this.onClose(end, clock.monotonic() - openedAt));
    connection.link.endHold();
    return connection;
  }

  private onClose({ reason }: LinkEnd, lastedMs: number): void {
    this.connection = undefined;
    if (reason !== 'lost' || lastedMs > STEADY_AFTER_MS) this.retries.reset();
    const pause = reason === 'lost' ? this.retries.next() : this.pause();
    // A lost link may be a power cut, in which a strip forgets what it was showing.
    if (reason === 'lost') this.options.device.requestResync({ afterMs: pause });
    this.poller.pollIn(pause);
  }

  private onStatus(status: Status, connection: StripConnection): void {
    const { device } = this.options;
    if (!this.trustsStatus) return;
    const state = stateFrom(status, device.showing, connection.strip);
    if (!isEmpty(difference(device.showing, state))) connection.forgetSent();
    device.report(state);
  }

  private shown(): void {
    this.failures = 0;
    this.wroteAt = this.options.scope.clock.monotonic();
    this.options.device.markAvailable();
  }

  /** One failure on a radio means little, so it takes a few, or a `final` one, to make a strip unavailable. */
  private failed(error: unknown, { final }: { final: boolean }): void {
    const { device, radio } = this.options;
    const code = codeOf(error);
    // The strip was heard, but the adapter had no free link.
    if (code === 'conflict') device.markAvailable();
    if (code === 'conflict' || code === 'stopped') return;
    const quiet = radio.status.state === 'unavailable';
    if (++this.failures >= FAILURES_UNTIL_UNAVAILABLE || final || quiet || code === 'unsupported') {
      device.markUnavailable(messageOf(error), { quiet });
    }
  }
}
