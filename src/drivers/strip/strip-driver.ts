import type { Device } from '../../devices/device.ts';
import type { DeviceDriver, WriteContext } from '../../devices/driver.ts';
import { type DesiredState, difference, hasAny, isEmpty, LOOK_KEYS } from '../../devices/state.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import type { StripSettings } from '../../support/strip-settings.ts';
import type { LinkEnd, Radio } from '../../transports/bluetooth/radio.ts';
import { Retries } from '../../transports/bluetooth/retries.ts';
import { Rounds } from '../../transports/bluetooth/rounds.ts';
import { notHeard } from '../../transports/bluetooth/supervised-radio.ts';
import { StripConnection } from './connection.ts';
import { describeStrip } from './descriptor.ts';
import { stateFrom, type Status } from './status.ts';

const ATTEMPTS = 3;
const VISIT_LINKED_MS = 15_000;
/** A brief connection, so that Home follows the remote control and the wall switch within half a minute. */
const VISIT_RELEASED_MS = 20_000;
/** A strip that cannot be read is only listened for. */
const LISTEN_EVERY_MS = 90_000;
/** Two of these, around a release of the link, and a connect fit into 10 s. */
const VISIT_WATCHED_MS = 4000;
/** A strip's status can trail a change by this long, and must not undo it. */
const STATUS_TRAILS_MS = 30_000;
const FORGET_AFTER_MS = 10_000;
/** A link that ends sooner counts as a failure, so that a strip which keeps dropping it is tried less and less. */
const STEADY_AFTER_MS = 10_000;

export interface StripOptions {
  device: Device;
  scope: Scope;
  radio: Radio;
  address: string;
  settings: StripSettings;
}

/** Keeps one strip showing what it should, through lost links and released ones. */
export class StripDriver implements DeviceDriver {
  private readonly options: StripOptions;
  private readonly rounds: Rounds;
  private readonly retries: Retries;
  private readonly showing = new KeyedQueue<'show'>();
  private connection?: StripConnection;
  private connecting?: Promise<StripConnection>;
  private everConnected = false;
  /** It may have lost power since it was last told. Never so at the start: starting switches nothing. */
  private owesRestore = false;
  private failures = 0;
  private writing = false;
  private wroteAt = -Infinity;

  constructor(options: StripOptions) {
    this.options = options;
    const { device, scope, radio, settings } = options;
    device.describe(describeStrip(device.descriptor, settings));
    this.retries = new Retries(scope.clock, { firstMs: 250, maxMs: 30_000 });
    const onRadioDown = (reason: string): void => device.markUnavailable(reason, { quiet: true });
    this.rounds = new Rounds({ scope, radio, visit: () => this.visit(), onRadioDown });
    this.rounds.visitIn(0);
    scope.onClose(() => this.connection?.link.close());
  }

  /** Takes new settings, and shows the strip's state with them. */
  async reconfigure(settings: StripSettings): Promise<void> {
    this.options.settings = settings;
    this.options.device.describe(describeStrip(this.options.device.descriptor, settings));
    await this.connecting?.catch(() => undefined);
    await this.connection?.link.close();
    this.owesRestore = true;
    this.rounds.visitIn(0);
  }

  async apply(desired: DesiredState, context: WriteContext): Promise<undefined> {
    const { frame, signal } = context;
    const { availability } = this.options.device;
    // The rounds look for it, with their backoff; frames would keep the radio scanning.
    if (frame && availability.status === 'unavailable') throw new HearthError('unreachable', availability.reason);
    this.writing = true;
    try {
      for (let attempt = 1; ; attempt++) {
        // A visit's connect, which this one joins, does not insist on its turn.
        const passing = this.connecting ? ['unreachable', 'conflict'] : ['unreachable'];
        try {
          await this.write(desired, context);
          return undefined;
        } catch (error) {
          if (!frame && attempt < ATTEMPTS && passing.includes(codeOf(error) ?? '') && !signal.aborted) continue;
          this.failed(error, { final: !frame || codeOf(error) === 'not-found' });
          if (!this.connection) this.rounds.visitIn(this.retries.next());
          throw error;
        }
      }
    } finally {
      this.writing = false;
    }
  }

  private async write(desired: DesiredState, { target, frame, deliberate }: WriteContext): Promise<void> {
    const { scope } = this.options;
    const connection = await this.connect({ background: false });
    // A strip that cannot be read may have been changed by its remote control. A new wish overrules that, and
    // Adaptive Lighting does not.
    if (deliberate && scope.clock.monotonic() - this.wroteAt > FORGET_AFTER_MS) connection.forgetSent();
    const isSwitch = desired.on !== undefined && (frame || !hasAny(desired, LOOK_KEYS));
    const isDrift = !frame && !deliberate && !this.owesRestore;
    await this.showing.run('show', () => connection.show(target, isDrift ? 'leave' : isSwitch ? 'repeat' : undefined));
    if (!frame) await connection.link.flush();
    this.shown();
  }

  private async visit(): Promise<number> {
    const { device, scope, radio, address } = this.options;
    const wasLinked = this.connection !== undefined;
    const justLooking = this.everConnected && !wasLinked && !this.owesRestore;
    try {
      if (justLooking && device.descriptor.writeOnly && device.available) {
        const heard = await radio.find((each) => each.address === address, { signal: scope.signal });
        // It falls silent when a write connects to it.
        if (!heard && !(this.connection ?? this.connecting)) throw notHeard(address);
        if (heard) device.signal = `${heard.rssi} dBm`;
      } else await this.connectAndCatchUp({ keep: !justLooking || this.watched });
      this.failures = 0;
      device.markAvailable();
      if (this.owesRestore && !this.connection) return this.retries.next();
      if (!this.connection) this.retries.reset();
      return this.pause();
    } catch (error) {
      const missing = codeOf(error) === 'not-found';
      this.failed(error, { final: missing && (!justLooking || this.failures > 0) });
      // With no way to ask it, a strip that has been away is taken to have lost power.
      if (missing && this.everConnected && device.descriptor.writeOnly && !device.available) this.owesRestore = true;
      return this.retries.next();
    }
  }

  private async connectAndCatchUp({ keep }: { keep: boolean }): Promise<void> {
    const { device, scope } = this.options;
    const wroteAt = this.wroteAt;
    // A strip that may be showing the wrong thing is worth another's turn.
    const connection = await this.connect({ background: !this.owesRestore });
    await this.showing.run('show', async () => {
      // A write carries the whole state, and a newer one.
      if (!this.owesRestore || this.writing) return;
      await connection.show(device.showing);
      await connection.link.flush();
      this.shown();
    });
    if (this.trustsStatus) await connection.askStatus(scope.signal);
    if (!keep && !this.writing && this.wroteAt === wroteAt) await connection.link.close();
  }

  private get watched(): boolean {
    const { closelyWatched, descriptor } = this.options.device;
    return closelyWatched && !descriptor.writeOnly;
  }

  /** Until the next visit to a strip that is well. One falls just as its status can be believed again. */
  private pause(): number {
    if (this.options.device.descriptor.writeOnly) return this.connection ? VISIT_LINKED_MS : LISTEN_EVERY_MS;
    const usual = this.watched ? VISIT_WATCHED_MS : this.connection ? VISIT_LINKED_MS : VISIT_RELEASED_MS;
    return this.msUntilTrusted > 0 ? Math.min(usual, this.msUntilTrusted) : usual;
  }

  private get msUntilTrusted(): number {
    return this.wroteAt + STATUS_TRAILS_MS - this.options.scope.clock.monotonic();
  }

  private get trustsStatus(): boolean {
    return !this.writing && !this.owesRestore && this.msUntilTrusted <= 0;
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
    const connection = await StripConnection.open({ radio, clock, address, settings, signal, background, onStatus });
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
    if (reason === 'lost') this.owesRestore = true;
    this.rounds.visitIn(reason === 'lost' ? this.retries.next() : this.pause());
  }

  private onStatus(status: Status, connection: StripConnection): void {
    const { device } = this.options;
    if (!this.trustsStatus) return;
    const state = stateFrom(status, device.showing, connection.strip);
    if (!isEmpty(difference(device.showing, state))) connection.forgetSent();
    device.report(state);
  }

  private shown(): void {
    this.owesRestore = false;
    this.failures = 0;
    this.wroteAt = this.options.scope.clock.monotonic();
    this.options.device.markAvailable();
  }

  /** One failure on a radio means little, so it takes a few, or a `final` one, to make a strip unavailable. */
  private failed(error: unknown, { final }: { final: boolean }): void {
    const { device, radio } = this.options;
    const code = codeOf(error);
    // It was heard, and only found no room.
    if (code === 'conflict') device.markAvailable();
    if (code === 'conflict' || code === 'stopped') return;
    const quiet = radio.status.state === 'unavailable';
    if (++this.failures >= ATTEMPTS || final || quiet || code === 'unsupported') {
      device.markUnavailable(messageOf(error), { quiet });
    }
  }
}
