import type { DeviceState } from '../../devices/state.ts';
import type { Clock } from '../../support/clock.ts';
import { sleep, withDeadline } from '../../support/deadline.ts';
import type { StripSettings } from './settings.ts';
import type { Link, Radio, WriteOptions } from '../../transports/bluetooth/radio.ts';
import { type Commands, commandsFor, type Strip } from './frames.ts';
import { type Profile, profileOf } from './identify.ts';
import { parseStatus, type Status, STATUS_REQUEST } from './status.ts';

/** Without these, each followed by a pause, a MELK strip drops the link. */
const MELK_LOGIN = ['7e0783', '7e0404'];
const LOGIN_PAUSE_MS = 1000;
const STATUS_WITHIN_MS = 3000;
const MIXING_CONTROLLER = 0x04;

export interface ConnectionOptions {
  radio: Radio;
  clock: Clock;
  address: string;
  settings: StripSettings;
  signal: AbortSignal;
  background?: boolean;
  /** The device's id, for the trace. */
  subject?: string;
  onStatus?: (status: Status, connection: StripConnection) => void;
}

export interface ShowOptions extends Pick<WriteOptions, 'beforeSend'> {
  /** A remote control may have switched the strip, so its power can be sent again, or left as it is. */
  power?: 'if-changed' | 'repeat' | 'leave';
}

/** One link to a strip. Frames already sent on this link are skipped, so a new link sends everything. */
export class StripConnection {
  readonly link: Link;
  readonly profile: Profile;
  readonly strip: Strip;
  private readonly clock: Clock;
  private sent: Commands = {};
  private awaitingStatus?: (status: Status) => void;

  private constructor(link: Link, { settings, clock }: ConnectionOptions) {
    this.link = link;
    this.clock = clock;
    this.profile = profileOf(link, settings);
    this.strip = { model: this.profile.model, settings };
  }

  /** The link is returned with a hold on it: the caller must end the hold or close the link. */
  static async open(options: ConnectionOptions): Promise<StripConnection> {
    const { radio, address, signal, background, subject } = options;
    const link = await radio.connect(address, { hold: true, background, signal, subject });
    try {
      const connection = new StripConnection(link, options);
      await connection.prepare(options);
      signal.throwIfAborted();
      return connection;
    } catch (error) {
      await link.close();
      throw error;
    }
  }

  /** Sends what differs from the last time. */
  async show(state: DeviceState, { power = 'if-changed', beforeSend }: ShowOptions = {}): Promise<void> {
    const commands = commandsFor(state, this.strip);
    if (power === 'repeat') this.sent[commands.power === undefined ? 'look' : 'power'] = undefined;
    if (power === 'leave') commands.power = undefined;
    for (const key of ['power', 'look', 'speed', 'level'] as const) {
      const frame = commands[key];
      if (frame === undefined || frame === this.sent[key]) continue;
      await this.send(Buffer.from(frame, 'hex'), {
        // Recorded as the frame leaves: the caller may give up, and the next write begin, before the adapter answers.
        beforeSend: () => {
          beforeSend?.();
          this.sent[key] = frame;
        },
      });
    }
  }

  /** Call this after something other than Hearth has changed the strip. */
  forgetSent(): void {
    this.sent = {};
  }

  /** Undefined if the strip cannot or does not say. */
  async askStatus(signal: AbortSignal): Promise<Status | undefined> {
    if (this.profile.status === undefined) return undefined;
    const answer = new Promise<Status>((resolve) => (this.awaitingStatus = resolve));
    await this.send(STATUS_REQUEST, { background: true });
    const deadline = { clock: this.clock, ms: STATUS_WITHIN_MS, signal, message: 'The strip sent no status.' };
    return withDeadline(deadline, () => answer).catch(() => undefined);
  }

  private async prepare({ signal, onStatus }: ConnectionOptions): Promise<void> {
    const { family, status: statusUuid } = this.profile;
    for (const frame of family === 'melk' ? MELK_LOGIN : []) {
      await this.send(Buffer.from(frame, 'hex'));
      await sleep(this.clock, LOGIN_PAUSE_MS, signal);
    }
    if (family === 'melk') await this.link.flush();
    if (statusUuid === undefined) return;
    await this.link.subscribe(statusUuid, (data) => {
      const status = parseStatus(data);
      if (!status) return;
      if (status.details) this.strip.mixesWhite = status.details.controller === MIXING_CONTROLLER;
      onStatus?.(status, this);
      this.awaitingStatus?.(status);
    });
  }

  private send(frame: Buffer, options: WriteOptions = {}): Promise<void> {
    const { uuid, withResponse } = this.profile.write;
    return this.link.write(uuid, frame, { ...options, withResponse });
  }
}
