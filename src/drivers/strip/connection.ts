import type { DeviceState } from '../../devices/state.ts';
import type { Clock } from '../../support/clock.ts';
import { sleep, withDeadline } from '../../support/deadline.ts';
import type { StripSettings } from './settings.ts';
import type { Link, Radio, WriteOptions } from '../../transports/bluetooth/radio.ts';
import { type Commands, commandsFor, SENDING_ORDER, type Strip } from './frames.ts';
import { type Profile, profileOf } from './identify.ts';
import type { Model } from './model.ts';
import { type Protocol, PROTOCOLS } from './protocols.ts';
import type { Status } from './status.ts';

/** About as long as a read takes, for a strip that needs a gap between frames and cannot be read. */
const GAP_MS = 30;
const STATUS_WITHIN_MS = 3000;
const MIXING_CONTROLLER = 0x04;

export interface ConnectionOptions {
  radio: Radio;
  clock: Clock;
  address: string;
  settings: StripSettings;
  signal: AbortSignal;
  background?: boolean;
  /** The model that the strip was found to be before. */
  known?: Model;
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
  private readonly protocol: Protocol;
  private sent: Commands = {};
  private frameCount = 0;
  private awaitingStatus?: (status: Status) => void;

  private constructor(link: Link, { settings, clock, known }: ConnectionOptions) {
    this.link = link;
    this.clock = clock;
    this.profile = profileOf(link, settings, known);
    this.protocol = PROTOCOLS[this.profile.family];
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
    for (const key of SENDING_ORDER) {
      const frame = commands[key];
      if (frame === undefined || frame === this.sent[key]) continue;
      // Recorded as the frame leaves: the caller may give up, and the next write begin, before the adapter answers.
      const record = (): void => {
        beforeSend?.();
        this.sent[key] = frame;
      };
      for (const hex of frame.split(',')) await this.send(hex, { beforeSend: record });
    }
  }

  /** Call this after something other than Hearth has changed the strip. */
  forgetSent(): void {
    this.sent = {};
  }

  /** Undefined if the strip cannot or does not say. */
  async askStatus(signal: AbortSignal): Promise<Status | undefined> {
    const request = this.protocol.status?.request;
    if (this.profile.status === undefined || request === undefined) return undefined;
    const answer = new Promise<Status>((resolve) => (this.awaitingStatus = resolve));
    await this.send(request, { background: true });
    const deadline = { clock: this.clock, ms: STATUS_WITHIN_MS, signal, message: 'The strip sent no status.' };
    return withDeadline(deadline, () => answer).catch(() => undefined);
  }

  private async prepare({ signal, onStatus }: ConnectionOptions): Promise<void> {
    const { link, protocol } = this;
    const { status: statusUuid } = this.profile;
    for (const { frame, uuid, pauseMs } of protocol.greeting ?? []) {
      const other = link.characteristics.find((each) => each.uuid === uuid);
      if (uuid === undefined) await this.send(frame);
      else if (other) {
        await link.write(uuid, Buffer.from(frame, 'hex'), { withResponse: other.properties.includes('write') });
      }
      if (pauseMs) await sleep(this.clock, pauseMs, signal);
    }
    if (protocol.greeting) await link.flush();
    if (statusUuid === undefined) return;
    await this.link.subscribe(statusUuid, (data) => {
      const status = protocol.status?.parse(data);
      if (!status) return;
      if (status.controller !== undefined) this.strip.mixesWhite = status.controller === MIXING_CONTROLLER;
      onStatus?.(status, this);
      this.awaitingStatus?.(status);
    });
  }

  private async send(hex: string, options: WriteOptions = {}): Promise<void> {
    const { link, protocol } = this;
    const { uuid, withResponse, readable } = this.profile.write;
    const body = Buffer.from(hex, 'hex');
    await link.write(uuid, protocol.wrap?.(body, ++this.frameCount) ?? body, { ...options, withResponse });
    if (!protocol.needsGap) return;
    // A read after each write is the one cure that has been tried on such a strip.
    await (readable ? link.read(uuid) : link.flush().then(() => sleep(this.clock, GAP_MS)));
  }
}
