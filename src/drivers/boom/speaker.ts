import type { Clock } from '../../support/clock.ts';
import { sleep } from '../../support/deadline.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Advertisement, Link, Radio } from '../../transports/bluetooth/radio.ts';
import { notHeard } from '../../transports/bluetooth/supervised-radio.ts';
import { advertisedBy, CHARACTERISTICS, powerCommand, type Reading, readingOf } from './protocol.ts';

/** The first connection after a change of power is sometimes dropped. */
const RETRY_PAUSES_MS = [1000, 2000];
const SETTLE_MS = { on: 2500, off: 1000 };
const CONFIRM_WITHIN_MS = 4000;

export interface SpeakerOptions {
  radio: Radio;
  clock: Clock;
  address: string;
}

/** What can be said to one speaker. It holds no link, which would drain the battery and lock out the speaker's app. */
export class Speaker {
  /** The last advertisement heard from it. */
  heard?: Advertisement;
  private readonly options: SpeakerOptions;

  constructor(options: SpeakerOptions) {
    this.options = options;
  }

  /** Resolves with what it advertises, which for older models is nothing. Silence is an error: it does not mean off. */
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

  /** Never a toggle: "on" to a speaker that is on makes it join the phone. Resolves with what it says afterwards. */
  async switch(on: boolean, host: string | undefined, signal: AbortSignal): Promise<Reading> {
    return this.retrying(signal, async () => {
      await this.withLink({ signal }, (link) => {
        return link.write(CHARACTERISTICS.power, powerCommand(on, host), { withResponse: true });
      });
      const reading = await this.readingAfter(on, signal);
      if (reading.on !== !on) return reading;
      const remedy = `enable remote power in the UE app${host === undefined ? '' : ', and check "host"'}`;
      throw new HearthError('refused', `It took the command but stayed ${on ? 'off' : 'on'}; ${remedy}.`);
    }).catch((error: unknown) => {
      if (codeOf(error) !== 'unreachable' || this.options.radio.status.state === 'unavailable') throw error;
      const remedy = on
        ? 'Move it closer.'
        : 'Close the UE app on the phone: it blocks others while the speaker is on.';
      throw new HearthError('unreachable', `${messageOf(error)} ${remedy}`);
    });
  }

  async retrying<T>(signal: AbortSignal, attempt: () => Promise<T>): Promise<T> {
    const { radio, clock } = this.options;
    for (const pause of RETRY_PAUSES_MS) {
      try {
        return await attempt();
      } catch (error) {
        const mayPass = ['unreachable', 'refused'].includes(codeOf(error) ?? '');
        if (!mayPass || radio.status.state === 'unavailable') throw error;
      }
      await sleep(clock, pause, signal);
    }
    return attempt();
  }

  /** Empty if the speaker cannot be asked. That is no failure: one that has come on may be held by its app. */
  private async readingAfter(on: boolean, signal: AbortSignal): Promise<Reading> {
    if (readingIn(this.heard)) {
      const advertised = await this.advertisedAfter(on, signal);
      if (advertised.on !== undefined) return advertised;
    } else await sleep(this.options.clock, SETTLE_MS[on ? 'on' : 'off'], signal);
    return this.retrying(signal, () => this.read(signal)).catch(() => ({}));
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

  private async withLink<T>(
    options: { signal: AbortSignal; background?: boolean },
    work: (link: Link) => Promise<T>,
  ): Promise<T> {
    const { address } = await this.find(options.signal);
    const link = await this.options.radio.connect(address, { ...options, hold: true });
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
