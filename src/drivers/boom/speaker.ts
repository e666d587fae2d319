import type { Clock } from '../../support/clock.ts';
import { sleep } from '../../support/deadline.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import { Dispatch } from '../../transports/bluetooth/dispatch.ts';
import type { Advertisement, Link, Radio } from '../../transports/bluetooth/radio.ts';
import { notHeard } from '../../transports/bluetooth/supervised-radio.ts';
import { advertisedBy, CHARACTERISTICS, powerCommand, type Reading, readingOf } from './protocol.ts';

/** Before a second and a third connection: the first after a change of power is sometimes dropped. */
export const RECONNECT_PAUSES_MS = [1000, 2000];
const SETTLE_MS = { on: 2500, off: 1000 };
const CONFIRM_WITHIN_MS = 4000;

export interface SpeakerOptions {
  radio: Radio;
  clock: Clock;
  address: string;
  /** The device's id, for the trace. */
  subject?: string;
}

interface LinkOptions {
  signal: AbortSignal;
  background?: boolean;
  onHeard?: () => void;
}

/** One speaker's commands. No link is kept open: that would drain the battery and lock out the speaker's app. */
export class Speaker {
  /** The speaker's last advertisement. */
  heard?: Advertisement;
  private readonly options: SpeakerOptions;

  constructor(options: SpeakerOptions) {
    this.options = options;
  }

  /** Resolves with the advertised state (none on older models). A silent speaker is an error, not "off". */
  async listen(signal: AbortSignal): Promise<Reading | undefined> {
    return readingIn(await this.find(signal));
  }

  async read(signal: AbortSignal, { background = false } = {}): Promise<Reading> {
    return this.withLink({ signal, background }, async (link) => {
      const firstByte = async (uuid: string): Promise<number | undefined> =>
        link.characteristics.some((each) => each.uuid === uuid) ? (await link.read(uuid))[0] : undefined;
      return readingOf(await firstByte(CHARACTERISTICS.state), await firstByte(CHARACTERISTICS.battery));
    });
  }

  /**
   * Sends one command, and resolves with what the speaker says afterwards. Never a toggle: "on" to a speaker that is on
   * makes it join the phone.
   */
  async switch(on: boolean, host: string | undefined, dispatch: Dispatch, onHeard?: () => void): Promise<Reading> {
    const { signal, beforeSend } = dispatch;
    await this.withLink({ signal, onHeard }, (link) => {
      return link.write(CHARACTERISTICS.power, powerCommand(on, host), { withResponse: true, beforeSend });
    }).catch((error: unknown) => {
      if (!this.isLinkFailure(error)) throw error;
      const remedy = on
        ? 'Move it closer.'
        : 'Close the UE app on the phone: it blocks others while the speaker is on.';
      throw new HearthError('unreachable', `${messageOf(error)} ${remedy}`);
    });
    const reading = await this.readingAfter(on, signal);
    if (reading.on !== !on) return reading;
    const remedy = `enable remote power in the UE app${host === undefined ? '' : ', and check "host"'}`;
    throw new HearthError('refused', `The speaker took the command but stayed ${on ? 'off' : 'on'}; ${remedy}.`);
  }

  /** Switches on a speaker that has not been added yet. The connect may be repeated; the command is sent once. */
  async test(host: string | undefined, signal: AbortSignal): Promise<Reading> {
    const dispatch = new Dispatch(signal);
    const nothingSent = (): boolean => dispatch.delivery === 'not-sent';
    return this.reconnecting(signal, () => this.switch(true, host, dispatch), nothingSent);
  }

  /** `read`, with up to three connections. */
  async readPatiently(signal: AbortSignal): Promise<Reading> {
    return this.reconnecting(signal, () => this.read(signal));
  }

  /** Whether the speaker was heard and its link failed, so that a fresh one may work. */
  isLinkFailure(error: unknown): boolean {
    return codeOf(error) === 'unreachable' && this.options.radio.status.state !== 'unavailable';
  }

  private async reconnecting<T>(signal: AbortSignal, work: () => Promise<T>, isSafe = (): boolean => true): Promise<T> {
    for (const pause of RECONNECT_PAUSES_MS) {
      try {
        return await work();
      } catch (error) {
        if (!this.isLinkFailure(error) || !isSafe()) throw error;
      }
      await sleep(this.options.clock, pause, signal);
    }
    return work();
  }

  /** Empty if the speaker cannot be read. That is no failure: its app may connect as soon as it is on. */
  private async readingAfter(on: boolean, signal: AbortSignal): Promise<Reading> {
    if (readingIn(this.heard)) {
      const advertised = await this.advertisedAfter(on, signal);
      if (advertised.on !== undefined) return advertised;
    } else await sleep(this.options.clock, SETTLE_MS[on ? 'on' : 'off'], signal);
    return this.readPatiently(signal).catch(() => ({}));
  }

  private async advertisedAfter(on: boolean, signal: AbortSignal): Promise<Reading> {
    let latest: Reading = {};
    const confirms = (advertisement: Advertisement): boolean => {
      if (this.isMine(advertisement)) latest = readingIn(advertisement) ?? latest;
      return latest.on === on;
    };
    await this.options.radio.find(confirms, { withinMs: CONFIRM_WITHIN_MS, signal }).catch(() => undefined);
    return latest;
  }

  private isMine(advertisement: Advertisement): boolean {
    const { address } = this.options;
    if (advertisement.address === address) return true;
    return !advertisement.address.includes(':') && advertisedBy(advertisement)?.address === address;
  }

  private async find(signal: AbortSignal): Promise<Advertisement> {
    const { radio, address } = this.options;
    const heard = await radio.find((advertisement) => this.isMine(advertisement), { signal });
    if (!heard) throw notHeard(address);
    return (this.heard = heard);
  }

  private async withLink<T>({ onHeard, ...options }: LinkOptions, work: (link: Link) => Promise<T>): Promise<T> {
    const { radio, subject } = this.options;
    const { address } = await this.find(options.signal);
    onHeard?.();
    const link = await radio.connect(address, { ...options, subject, hold: true });
    try {
      if (!link.characteristics.some(({ uuid }) => uuid === CHARACTERISTICS.power)) {
        const remedy = 'check the address, and enable remote power in the UE app';
        throw new HearthError('unsupported', `${this.options.address} does not offer remote power; ${remedy}.`);
      }
      return await work(link);
    } finally {
      await link.close();
    }
  }
}

function readingIn(advertisement: Advertisement | undefined): Reading | undefined {
  const advertised = advertisement && advertisedBy(advertisement);
  return advertised && { on: advertised.on, battery: advertised.battery };
}
