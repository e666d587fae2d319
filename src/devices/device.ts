import { withDeadline } from '../support/deadline.ts';
import { messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Capabilities, Kind } from './capabilities.ts';
import { type Cause, isDeliberate } from './cause.ts';
import { lookOf, mergeDesired, normalise, outcomeOf } from './desired.ts';
import type { Descriptor, DeviceDriver } from './driver.ts';
import type { Choice, DeviceEvent } from './events.ts';
import { isCalled } from './lookup.ts';
import { NextOn } from './next-on.ts';
import type { Command, PendingWrite } from './pending-write.ts';
import { type Preferences, tidyName } from './preferences.ts';
import { Retries } from './retries.ts';
import {
  COLOR_KEYS,
  type DesiredState,
  type DeviceState,
  difference,
  hasAny,
  isEmpty,
  LOOK_KEYS,
  type Press,
  without,
} from './state.ts';
import { WriteError } from './write-error.ts';
import { endsAdaptiveLighting, type Write, WriteQueue } from './write-queue.ts';

/** How long a write may take once it has started. A `slow` device may first have to wait for a radio link. */
const WRITE_LIMIT_MS = { usual: 5500, slow: 60_000 };
/** A light that returns later than this after an unconfirmed write may have been switched by hand, and is left alone. */
const RESYNC_UNCONFIRMED_MS = 120_000;
/** The kinds of device on which a repeated write may work a door opener or start a brew. */
const UNREPEATABLE_KINDS: readonly Kind[] = ['relay', 'garage', 'coffee'];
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
  chosen(choice: Choice): void;
  intercept: WriteInterceptor;
  preferencesOf(descriptor: Descriptor): Preferences;
}

export interface SetOptions {
  /** The caller's deadline. Abort it before reporting a failure: nothing of the write is started after that. */
  signal?: AbortSignal;
}

/**
 * One device of any brand: desired state goes down through `set`, reported state comes up through `report`. There are
 * three views of its state: `state` is what the device has confirmed, `expected` adds the writes on their way, and
 * `showing` adds the animation frame that a light holds.
 */
export class Device {
  /** Closes when the device is forgotten or Hearth stops. */
  readonly scope: Scope;
  /** Signal strength as the driver words it, such as `-61 dBm`. It is not stored. */
  signal?: string;
  readonly nextOn = new NextOn();
  private watched = false;
  private described: Descriptor;
  private absenceLogged = false;
  private known: DeviceState;
  private reachability: Availability = { status: 'starting' };
  private readonly host: DeviceHost;
  private readonly writes: WriteQueue;
  private readonly retries: Retries;
  private connected?: DeviceDriver;
  private onConnect?: (driver: DeviceDriver) => void;
  private readonly reportedKeys = new Set<string>();
  private readonly intercepted = new Set<Write & SetOptions>();
  private inFlight?: Write;
  /** Undefined unless the light holds a frame. Empty if it went off on one, and keeps reporting that frame's level. */
  private lastFrame?: DeviceState;

  constructor(descriptor: Descriptor, lastState: DeviceState, scope: Scope, host: DeviceHost) {
    this.described = descriptor;
    this.known = lastState;
    this.scope = scope;
    this.host = host;
    const isAbsent = (): boolean => this.reachability.status === 'unavailable';
    this.writes = new WriteQueue({
      scope,
      isAbsent,
      timeLimit: () => ({
        ms: this.described.slow ? WRITE_LIMIT_MS.slow : WRITE_LIMIT_MS.usual,
        message: `${this.name} did not answer in time; check its power and its connection.`,
      }),
      attempt: (write, attempt, signal) => this.send(write, attempt, signal),
      isRepeatable: (desired) => this.isRepeatable(desired),
      abandon: () => (this.inFlight = undefined),
      onFailure: (write, error) => this.writeFailed(write, error),
    });
    this.retries = new Retries({
      scope,
      isAbsent,
      isIdle: () => this.available && !this.busy,
      resync: (cause) => this.writes.add({ kind: 'resync', desired: {}, cause }),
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
    return this.connected;
  }

  get availability(): Availability {
    return this.reachability;
  }

  get available(): boolean {
    return this.reachability.status === 'available';
  }

  /** A rule must learn within 10 s that the device went off, so a driver that polls should poll that often. */
  get closelyWatched(): boolean {
    return this.watched;
  }

  set closelyWatched(watched: boolean) {
    const begins = watched && !this.watched;
    this.watched = watched;
    if (begins) this.connected?.watchClosely?.();
  }

  /** What the device last confirmed. */
  get state(): DeviceState {
    return this.known;
  }

  /** `state` with the writes on their way, so that a slider does not spring back while its write travels. */
  get expected(): DeviceState {
    return this.openChanges().reduce((state, { desired }) => ({ ...state, ...outcomeOf(desired) }), this.known);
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

  /** The one command that is being tried, or is waiting to be tried again. */
  get pending(): PendingWrite | undefined {
    return this.retries.pending;
  }

  get needsResync(): boolean {
    return this.retries.needsResync;
  }

  /** Whether carrying out `desired` twice does no harm. Until the driver has started, the device's kind decides. */
  isRepeatable(desired: DesiredState): boolean {
    return this.connected ? (this.connected.isRepeatable?.(desired) ?? true) : !UNREPEATABLE_KINDS.includes(this.kind);
  }

  /** Whether an entry of `config.json` means this device: by id, serial number, its own name or the user's. */
  isCalled(entry: string): boolean {
    return isCalled(this, entry);
  }

  /** Resolves when the device has the new state. An unavailable device is still tried: it may be back. */
  async set(wanted: DesiredState, cause: Cause, { signal }: SetOptions = {}): Promise<void> {
    const desired = normalise(this, wanted);
    this.noteChoice(cause, wanted);
    if (cause.source === 'adaptive-lighting' && this.openChanges().some(endsAdaptiveLighting)) return;
    if (cause.source === 'adaptive-lighting' && this.expected.on !== true) {
      const white = without(desired, ['on']);
      this.nextOn.defer(white);
      return this.record(outcomeOf(white), cause);
    }
    const write = { kind: 'state' as const, desired, cause, signal };
    this.intercepted.add(write);
    try {
      await this.host.intercept({ device: this, desired, cause }, (final) => {
        this.intercepted.delete(write);
        return this.enqueue(final, cause, signal);
      });
    } catch (error) {
      // A write that was passed on has announced its own failure.
      if (this.intercepted.delete(write)) this.announceFailure(error, cause);
      throw error;
    }
    this.intercepted.delete(write);
  }

  /** Makes `command` the pending write: it is tried now, and again with a backoff and whenever the device returns. */
  keepTrying(command: Command): PendingWrite {
    return this.retries.keepTrying(command);
  }

  /** A person or a rule has chosen something for this device, which ends its pending write. `set` calls this itself. */
  noteChoice(cause: Cause, wanted: DesiredState = {}): void {
    if (!isDeliberate(cause)) return;
    this.retries.noteChoice(cause);
    this.host.chosen({ device: this, wanted, cause });
  }

  /** For drivers: the device may not be showing its state, so all of it is sent again when the device can be reached. */
  requestResync({ withinMs = Infinity, afterMs = 0 } = {}): void {
    if (this.showing.on !== undefined) this.retries.requestResync(withinMs, afterMs);
  }

  /** `set` without the interceptor, for the interceptor's own use. */
  async write(wanted: DesiredState, cause: Cause): Promise<void> {
    await this.enqueue(normalise(this, wanted), cause);
  }

  /** Shows one animation frame, as given. It leaves `state` alone and raises no event. */
  paint(frame: DesiredState, cause: Cause): Promise<void> {
    // The first frame of a fade or a preset stands for a `set`, and has that caller's deadline.
    const signal = [...this.intercepted].find((write) => write.cause === cause)?.signal;
    return this.writes.add({ kind: 'frame', desired: frame, cause }, signal);
  }

  /** Drops the animation frame that the light holds, as the next ordinary write would. */
  endPainting(): void {
    this.dropFrame(!this.known.on);
  }

  /** Changes the state without telling the device. */
  record(state: DeviceState, cause: Cause): void {
    const previous = this.known;
    const changes = difference(previous, without(state));
    if (isEmpty(changes)) return;
    this.known = { ...previous, ...changes };
    if (changes.effect || changes.preset) this.nextOn.dropDeferred();
    if (cause.source === 'device') this.retries.noteChange(changes, this.known, cause);
    this.host.emit({ type: 'state', device: this, changes, previous, cause });
  }

  /** For drivers: what the device says of itself. */
  report(reading: DeviceState, cause?: Cause): void {
    // A light that is being animated reports our own frames back.
    const echoes = this.lastFrame
      ? [...LOOK_KEYS, 'colorMode', ...(reading.on === this.lastFrame.on ? ['on'] : [])]
      : [];
    const state = without(reading, echoes);
    const why = cause ?? this.causeOf(state);
    for (const key of Object.keys(state)) this.reportedKeys.add(key);
    if ((state.on ?? this.known.on) && hasAny(difference(this.known, state), [...COLOR_KEYS, 'colorMode'])) {
      this.nextOn.dropDeferred();
    }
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
    this.retries.deviceReturned();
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
    this.connected = driver;
    this.onConnect?.(driver);
  }

  /** The cause of a report that names none. A key's first report in this run is a baseline, not a change. */
  private causeOf(state: DeviceState): Cause {
    const changed = Object.keys(difference(this.known, state));
    const write = this.inFlight;
    if (write?.kind === 'state') {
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

  private async enqueue(desired: DesiredState, cause: Cause, signal?: AbortSignal): Promise<void> {
    if (!isEmpty(desired)) await this.writes.add({ kind: 'state', desired, cause }, signal);
  }

  /** One attempt at a write. */
  private async send({ kind, desired: asked, cause }: Write, attempt: number, signal: AbortSignal): Promise<void> {
    const frame = kind === 'frame';
    const look = kind === 'state' && asked.on ? this.nextOn.look : undefined;
    const desired = kind === 'resync' ? wholeOf(this.showing) : mergeDesired(look ?? {}, asked);
    const outcome = outcomeOf(desired);
    const write = { kind, desired, cause };
    this.inFlight = write;
    try {
      const driver = this.connected ?? (await this.driverStarted(signal));
      const target = { ...(kind === 'state' ? this.known : this.showing), ...(frame && { on: true }), ...outcome };
      if (frame) this.lastFrame = { ...this.lastFrame, ...outcome };
      else if (kind === 'state') this.dropFrame(desired.on === false);
      const deliberate = frame ? desired.on !== undefined : cause.source !== 'adaptive-lighting';
      const succeeded = this.retries.beginWrite();
      const context = { target, frame, deliberate, resync: this.needsResync, attempt, cause, signal };
      const actual = await driver.apply(desired, context);
      // The queue has given up on this write, and may have begun the next.
      if (this.inFlight !== write) return;
      this.inFlight = undefined;
      succeeded();
      if (look) this.nextOn.delivered(look);
      if (kind === 'state') this.report({ ...outcome, ...without(actual ?? {}) }, cause);
    } finally {
      if (this.inFlight === write) this.inFlight = undefined;
    }
  }

  private openChanges(): Write[] {
    const writes = [this.inFlight, this.writes.waiting, ...this.intercepted];
    return writes.filter((write): write is Write => write?.kind === 'state');
  }

  private writeFailed({ kind, desired, cause }: Write, error: WriteError): void {
    // The caller is told that the write failed, but a light that cannot be asked may have obeyed all the same.
    const mayDiffer = error.delivery === 'unconfirmed' && (kind === 'state' || desired.on !== undefined);
    // A resync sends the power too, which would light a lamp that Adaptive Lighting must leave off.
    const isDrift = cause.source === 'adaptive-lighting';
    if (mayDiffer && !isDrift && error.repeatable && this.described.writeOnly) {
      this.retries.requestResync(RESYNC_UNCONFIRMED_MS);
    }
    // A frame that failed to switch the light is not what a resync should show.
    if (kind === 'frame' && desired.on !== undefined) this.lastFrame &&= without(this.lastFrame, ['on']);
    if (kind === 'state') this.announceFailure(error, cause);
  }

  private announceFailure(error: unknown, cause: Cause): void {
    if (this.scope.closed) return;
    const message = messageOf(error);
    const unconfirmed = error instanceof WriteError && !error.repeatable;
    const isRetry = cause === this.pending?.command.cause && this.pending.attempts > 1;
    // An unreachable device is logged only once, and so is a command that is being tried again.
    const level = !unconfirmed && (isRetry || this.reachability.status === 'unavailable') ? 'debug' : 'warn';
    this.scope.log[level](`Could not set ${this.name}. ${message}`);
    this.host.emit({ type: 'write-failed', device: this, message, unconfirmed, cause });
  }

  private async driverStarted(signal: AbortSignal): Promise<DeviceDriver> {
    if (this.reachability.status === 'unavailable') throw new WriteError('not-sent', this.reachability.reason);
    const message = `The driver of ${this.name} has not started; see the log.`;
    const deadline = { clock: this.scope.clock, signal, ms: DRIVER_START_MS, message };
    return withDeadline(deadline, () => new Promise<DeviceDriver>((resolve) => (this.onConnect = resolve))).catch(
      (error: unknown) => Promise.reject(WriteError.from(error, 'not-sent')),
    );
  }
}

/** The write that makes a device show `state`, whatever it shows now. */
function wholeOf(state: DeviceState): DesiredState {
  return state.on ? { on: true, ...lookOf(state) } : { on: false };
}
