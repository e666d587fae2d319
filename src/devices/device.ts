import { withDeadline } from '../support/deadline.ts';
import { HearthError, messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import { comparable } from '../support/text.ts';
import type { Capabilities, Kind } from './capabilities.ts';
import type { Cause } from './cause.ts';
import { Coalescer } from './coalescer.ts';
import { mergeDesired, normalise, outcomeOf } from './desired.ts';
import { configKeysOf, type Descriptor, type DeviceDriver } from './driver.ts';
import type { DeviceEvent } from './events.ts';
import { type Preferences, tidyName } from './preferences.ts';
import { type DesiredState, type DeviceState, difference, isEmpty, LOOK_KEYS, type Press, without } from './state.ts';

const WRITE_WINDOW_MS = 100;
/** A backstop. Drivers have their own, shorter deadlines. */
const WRITE_DEADLINE_MS = 60_000;
const DRIVER_START_MS = 5000;

/** `starting`: known from an earlier run, and not yet heard from or given up on. */
export type Availability = { status: 'starting' | 'available' } | { status: 'unavailable'; reason: string };

/** Sees every `set` first, which is how the mode engine fades a change or ends an effect. `send` is the plain write. */
export type WriteInterceptor = (
  write: { device: Device; desired: DesiredState; cause: Cause },
  send: (desired: DesiredState) => Promise<void>,
) => Promise<void>;

export interface DeviceHost {
  emit(event: DeviceEvent): void;
  intercept: WriteInterceptor;
  preferencesOf(descriptor: Descriptor): Preferences;
}

interface Write {
  desired: DesiredState;
  cause: Cause;
  frame: boolean;
}

/** One device of any brand: desired state goes down through `set`, reported state comes up through `report`. */
export class Device {
  /** Closes when the device is forgotten or Hearth stops. */
  readonly scope: Scope;
  /** Signal strength as the driver words it, such as `-61 dBm`. It is not stored. */
  signal?: string;
  /** The latest wish of a person or a rule, even one that changed nothing. Each wish is a new object. */
  lastAsked?: Cause;
  /** A rule must hear within 10 s that it went off, so a driver that polls should do so that often. */
  closelyWatched = false;
  private described: Descriptor;
  private absenceLogged = false;
  private known: DeviceState;
  private reachability: Availability = { status: 'starting' };
  private readonly host: DeviceHost;
  private readonly writes: Coalescer<Write>;
  private link?: DeviceDriver;
  private onLink?: (driver: DeviceDriver) => void;
  private readonly reportedKeys = new Set<string>();
  private readonly intercepted = new Set<Write>();
  private inFlight?: Write;
  private lastFrame?: DeviceState;
  /** Adaptive Lighting's latest white, which arrived while the light was off. */
  private deferred: DesiredState = {};

  constructor(descriptor: Descriptor, lastState: DeviceState, scope: Scope, host: DeviceHost) {
    this.described = descriptor;
    this.known = lastState;
    this.scope = scope;
    this.host = host;
    this.writes = new Coalescer<Write>({
      scope,
      // The mode engine paces its own frames.
      pauseAfter: (write) => (write.frame ? 0 : WRITE_WINDOW_MS),
      merge: mergeWrites,
      send: (write) => this.send(write),
    });
  }

  get id(): string {
    return this.described.id;
  }

  get descriptor(): Descriptor {
    return this.described;
  }

  get preferences(): Preferences {
    return this.host.preferencesOf(this.described);
  }

  get name(): string {
    return tidyName(this.preferences.name ?? this.described.name) || this.id;
  }

  get kind(): Kind {
    return this.described.kind;
  }

  get capabilities(): Capabilities {
    return this.described.capabilities;
  }

  get driver(): DeviceDriver | undefined {
    return this.link;
  }

  get availability(): Availability {
    return this.reachability;
  }

  get available(): boolean {
    return this.reachability.status === 'available';
  }

  /** What the device last confirmed. */
  get state(): DeviceState {
    return this.known;
  }

  /** `state` with the writes on their way, so that a slider does not spring back while its write travels. */
  get expected(): DeviceState {
    const pending = [this.inFlight, this.writes.waiting, ...this.intercepted];
    return pending.reduce(
      (state, write) => (write && !write.frame ? { ...state, ...outcomeOf(write.desired) } : state),
      this.known,
    );
  }

  /** `state` with the animation frame that the light is showing, if any. */
  get showing(): DeviceState {
    return { ...this.known, ...this.lastFrame };
  }

  /** Whether the light holds a frame, on or off, in place of the look in `state`. */
  get painted(): boolean {
    return this.lastFrame !== undefined;
  }

  /** Whether a write made now would wait for an earlier one. */
  get busy(): boolean {
    return this.writes.busy || this.intercepted.size > 0;
  }

  /** Whether an entry of `config.json` means this device: by id, serial number, its own name or the user's. */
  isCalled(entry: string): boolean {
    return [...configKeysOf(this.described), comparable(this.name)].includes(comparable(entry));
  }

  /** Resolves when the device has the new state. An unavailable device is still tried: it may be back. */
  async set(wish: DesiredState, cause: Cause): Promise<void> {
    let desired = normalise(this, wish);
    if (!['adaptive-lighting', 'effect', 'blink'].includes(cause.source)) this.lastAsked = { ...cause };
    if (cause.source === 'adaptive-lighting' && this.expected.on !== true) {
      this.deferred = without(desired, ['on']);
      this.record(outcomeOf(this.deferred), cause);
      return;
    }
    if (desired.on) {
      desired = mergeDesired(this.deferred, desired);
      this.deferred = {};
    }
    const write = { desired, cause, frame: false };
    this.intercepted.add(write);
    try {
      await this.host.intercept({ device: this, desired, cause }, (final) => {
        this.intercepted.delete(write);
        return this.enqueue(final, cause);
      });
    } catch (error) {
      // A write that was passed on has announced its own failure.
      if (this.intercepted.delete(write)) this.announceFailure(error, cause);
      throw error;
    }
    this.intercepted.delete(write);
  }

  /** `set` without the interceptor, for the interceptor's own use. */
  async write(wish: DesiredState, cause: Cause): Promise<void> {
    await this.enqueue(normalise(this, wish), cause);
  }

  /** Shows one animation frame, as given. It leaves `state` alone and raises no event. */
  paint(frame: DesiredState, cause: Cause): Promise<void> {
    return this.writes.write({ desired: frame, cause, frame: true });
  }

  /** The next ordinary write does this too. */
  endPainting(): void {
    this.dropFrame(!this.known.on);
  }

  /** Changes the state without telling the device. */
  record(state: DeviceState, cause: Cause): void {
    const previous = this.known;
    const changes = difference(previous, without(state));
    if (isEmpty(changes)) return;
    this.known = { ...previous, ...changes };
    if (changes.effect || changes.preset) this.deferred = {};
    this.host.emit({ type: 'state', device: this, changes, previous, cause });
  }

  /** For drivers: what the device says of itself. */
  report(reading: DeviceState, cause?: Cause): void {
    // A light that is being animated reports our own frames back.
    const echoes = this.lastFrame
      ? [...LOOK_KEYS, 'colorMode', ...(reading.on === this.lastFrame.on ? ['on'] : [])]
      : [];
    const state = without(reading, echoes);
    const why = cause ?? this.explain(state);
    for (const key of Object.keys(state)) this.reportedKeys.add(key);
    this.record(state, why);
  }

  reportPress(press: Press): void {
    this.host.emit({ type: 'press', device: this, press });
  }

  markAvailable(): void {
    if (this.available) return;
    this.reachability = { status: 'available' };
    if (this.absenceLogged) this.scope.log.info(`${this.name} is responding again.`);
    this.absenceLogged = false;
    this.host.emit({ type: 'availability', device: this });
  }

  /** `reason` is a sentence for the user. `quiet` is for a cause that was logged once for many devices. */
  markUnavailable(reason: string, { quiet = false } = {}): void {
    const before = this.reachability;
    if (this.scope.closed || (before.status === 'unavailable' && before.reason === reason)) return;
    this.reachability = { status: 'unavailable', reason };
    if (!this.absenceLogged && !quiet) this.scope.log.warn(`${this.name} is not responding. ${reason}`);
    this.absenceLogged ||= !quiet;
    this.host.emit({ type: before.status === 'unavailable' ? 'described' : 'availability', device: this });
  }

  describe(changes: Partial<Omit<Descriptor, 'id' | 'driver'>>): void {
    const described = { ...this.described, ...changes };
    if (JSON.stringify(described) === JSON.stringify(this.described)) return;
    this.described = described;
    this.host.emit({ type: 'described', device: this });
  }

  connect(driver: DeviceDriver): void {
    this.link = driver;
    this.onLink?.(driver);
  }

  private explain(state: DeviceState): Cause {
    const changed = Object.keys(difference(this.known, state));
    const write = this.inFlight;
    if (write && !write.frame) {
      // A device's event about our write can overtake its answer to it.
      const asked = outcomeOf(write.desired);
      const contradicted = difference(asked, state);
      if (changed.some((key) => key in asked && !(key in contradicted))) return write.cause;
    }
    return { source: changed.some((key) => this.reportedKeys.has(key)) ? 'device' : 'startup' };
  }

  /** A light that goes off on a frame keeps reporting that frame's level, which is not the user's. */
  private dropFrame(isOff: boolean): void {
    this.lastFrame = isOff && this.lastFrame ? {} : undefined;
  }

  private async enqueue(desired: DesiredState, cause: Cause): Promise<void> {
    if (!isEmpty(desired)) await this.writes.write({ desired, cause, frame: false });
  }

  private async send(write: Write): Promise<void> {
    const { desired, cause, frame } = write;
    const { clock, signal } = this.scope;
    const outcome = outcomeOf(desired);
    this.inFlight = write;
    try {
      const driver = this.link ?? (await this.driverStarted());
      const target = { ...(frame ? { ...this.showing, on: true } : this.known), ...outcome };
      if (frame) this.lastFrame = { ...this.lastFrame, ...outcome };
      else this.dropFrame(desired.on === false);
      const actual = await withDeadline(
        { clock, signal, ms: WRITE_DEADLINE_MS, message: `${this.name} did not answer.` },
        (writeSignal) =>
          driver.apply(desired, {
            target,
            frame,
            deliberate: true,
            resync: false,
            attempt: 1,
            cause,
            signal: writeSignal,
          }),
      );
      this.inFlight = undefined;
      if (!frame) this.report({ ...outcome, ...without(actual ?? {}) }, cause);
    } catch (error) {
      this.inFlight = undefined;
      if (!frame) this.announceFailure(error, cause);
      throw error;
    }
  }

  private announceFailure(error: unknown, cause: Cause): void {
    if (this.scope.closed) return;
    const message = messageOf(error);
    // An unreachable device has had its one log line.
    const level = this.reachability.status === 'unavailable' ? 'debug' : 'warn';
    this.scope.log[level](`Could not set ${this.name}. ${message}`);
    this.host.emit({ type: 'write-failed', device: this, message, cause });
  }

  private driverStarted(): Promise<DeviceDriver> {
    if (this.reachability.status === 'unavailable') throw new HearthError('unreachable', this.reachability.reason);
    const { clock, signal } = this.scope;
    return withDeadline(
      { clock, signal, ms: DRIVER_START_MS, message: `The driver of ${this.name} has not started; see the log.` },
      () => new Promise((resolve) => (this.onLink = resolve)),
    );
  }
}

/** A write supersedes a waiting frame, and a frame never alters a waiting write. */
function mergeWrites(older: Write, newer: Write): Write {
  if (older.frame !== newer.frame) return older.frame ? newer : older;
  return { ...newer, desired: mergeDesired(older.desired, newer.desired) };
}
