import type { Device } from '../../devices/device.ts';
import { type DeviceDriver, MAX_ATTEMPTS, type WriteContext } from '../../devices/driver.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import { sleep, untilAborted } from '../../support/deadline.ts';
import { codeOf, messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import { Dispatch } from '../../transports/bluetooth/dispatch.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import { Retries } from '../../transports/bluetooth/retries.ts';
import { Poller } from '../../bluetooth/poller.ts';
import type { Reading } from './protocol.ts';
import { RECONNECT_PAUSES_MS, Speaker } from './speaker.ts';

const LISTEN_EVERY_MS = 20_000;
const LISTEN_WATCHED_MS = 7000;
/** For models that do not advertise their state. Each read costs the speaker battery. */
const READ_EVERY_MS = 5 * 60_000;
/** For a read that is due, or that follows a command which could not be confirmed. */
const READ_ATTEMPTS = 3;
const READ_AGAIN_MS = 5000;
const MISSES_UNTIL_UNAVAILABLE = 2;

export interface SpeakerDriverOptions {
  device: Device;
  scope: Scope;
  radio: Radio;
  address: string;
  host?: string;
}

/** Switches one speaker, and follows its state without writing to it. */
export class SpeakerDriver implements DeviceDriver {
  host?: string;
  private readonly options: SpeakerDriverOptions;
  private readonly speaker: Speaker;
  private readonly connections = new KeyedQueue<'link'>();
  private readonly retries: Retries;
  private readonly poller: Poller;
  /** Goes up as a write starts and ends, so that a reading from before or during one can be told apart. */
  private writeMarks = 0;
  private readAt = -Infinity;
  private readAttemptsLeft = 0;
  private misses = 0;

  constructor(options: SpeakerDriverOptions) {
    this.options = options;
    const { device, scope, radio, address, host } = options;
    this.host = host;
    this.speaker = new Speaker({ radio, clock: scope.clock, address, subject: device.id });
    this.retries = new Retries(scope.clock, { firstMs: 5000, maxMs: 60_000 });
    this.poller = new Poller({ scope, radio, device, poll: () => this.poll() });
    this.poller.pollIn(0);
  }

  async apply({ on }: DesiredState, { signal, attempt }: WriteContext): Promise<DeviceState | undefined> {
    if (on === undefined) return undefined;
    const { device, scope } = this.options;
    const dispatch = new Dispatch(signal);
    const send = (): Promise<Reading> => this.speaker.switch(on, this.host, dispatch, () => this.present());
    this.writeMarks++;
    try {
      const pause = RECONNECT_PAUSES_MS[attempt - 2];
      if (pause !== undefined) await sleep(scope.clock, pause, signal);
      const reading = await untilAborted(this.connections.run('link', send), signal);
      this.present();
      this.readAttemptsLeft = reading.on === undefined ? READ_ATTEMPTS : 0;
      if (reading.on === undefined) {
        const silence = `did not say whether it is ${on ? 'on' : 'off'}; Home assumes so until the speaker answers`;
        device.scope.log.warn(`${device.name} took the command but ${silence}.`);
      }
      return reading;
    } catch (error) {
      throw codeOf(error) === 'refused' ? this.ignored(error, on, attempt) : this.writeFailed(error, dispatch);
    } finally {
      this.writeMarks++;
    }
  }

  /** Speakers ignore a command now and then, so only the last attempt shows that this one will not obey. */
  private ignored(error: unknown, on: boolean, attempt: number): WriteError {
    // The speaker did give its state, which matters if the switch in Home was wrong all along.
    this.options.device.report({ on: !on });
    const transient = attempt < MAX_ATTEMPTS;
    return WriteError.from(error, transient ? 'unconfirmed' : 'refused', { transient });
  }

  private writeFailed(error: unknown, { delivery }: Dispatch): WriteError {
    const { device, radio } = this.options;
    const code = codeOf(error);
    // The speaker may have obeyed, with only its answer lost.
    this.readAttemptsLeft = READ_ATTEMPTS;
    if (code === 'stopped') {
      // The write was withdrawn, which ended its search. A poll checks the speaker's presence and state.
      this.poller.pollIn(0);
    } else if (code === 'not-found') device.markUnavailable(messageOf(error));
    else if (radio.status.state === 'unavailable') device.markUnavailable(messageOf(error), { quiet: true });
    const transient = this.speaker.isLinkFailure(error);
    return WriteError.from(error, code === 'unsupported' ? 'refused' : delivery, { transient });
  }

  private async poll(): Promise<number> {
    const { device, scope, radio } = this.options;
    const marks = this.writeMarks;
    const undisturbed = (): boolean => marks % 2 === 0 && marks === this.writeMarks;
    try {
      const advertised = await this.speaker.listen(scope.signal);
      const reading = advertised ?? (await this.readIfDue());
      if (undisturbed()) device.report(reading);
      this.present();
      if (!advertised && this.readAttemptsLeft > 0) return READ_AGAIN_MS;
      return advertised && device.closelyWatched ? LISTEN_WATCHED_MS : LISTEN_EVERY_MS;
    } catch (error) {
      const gone = ++this.misses >= MISSES_UNTIL_UNAVAILABLE || !device.available;
      const quiet = radio.status.state === 'unavailable';
      if (gone && undisturbed() && !scope.closed) device.markUnavailable(messageOf(error), { quiet });
      return this.retries.next();
    }
  }

  private async readIfDue(): Promise<Reading> {
    const { device, scope, radio } = this.options;
    const { clock, signal } = scope;
    if (clock.monotonic() - this.readAt >= READ_EVERY_MS || !device.available) {
      this.readAt = clock.monotonic();
      this.readAttemptsLeft = READ_ATTEMPTS;
    }
    if (this.readAttemptsLeft === 0 || this.connections.isBusy('link')) return {};
    try {
      const reading = await this.connections.run('link', () => this.speaker.read(signal, { background: true }));
      this.readAttemptsLeft = 0;
      return reading;
    } catch (error) {
      if (codeOf(error) === 'unsupported') throw error;
      // A speaker in use may refuse connections but is still present. A fault of our radio uses up no attempt.
      if (codeOf(error) === 'unreachable' && radio.status.state === 'ready') this.readAttemptsLeft--;
      return {};
    }
  }

  private present(): void {
    const { device } = this.options;
    this.misses = 0;
    this.retries.reset();
    if (this.speaker.heard) device.signal = `${this.speaker.heard.rssi} dBm`;
    device.markAvailable();
  }
}
