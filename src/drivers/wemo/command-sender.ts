import type { Delivery } from '../../devices/write-error.ts';
import type { Clock } from '../../support/clock.ts';
import { HearthError } from '../../support/errors.ts';
import { failedWith, UpnpError } from '../../transports/upnp/errors.ts';
import type { Fields, XmlValues } from '../../transports/upnp/xml.ts';
import type { WemoLink } from './link.ts';

/** Just short of the 5.5 s that the device model gives a write, so that an event can still confirm a silent command. */
const ANSWER_WITHIN_MS = 5250;

/** Sends each command of one write attempt once, and records whether the device may have acted. */
export class CommandSender {
  readonly signal: AbortSignal;
  /** A connection was made for a command, so the device may have acted. */
  sent = false;
  /** The device accepted a command's connection, and then closed it or did not answer. */
  answerLost = false;
  private readonly clock: Clock;
  private readonly startedAt: number;
  private readonly link: WemoLink;
  private readonly deviceId: string;

  constructor(clock: Clock, link: WemoLink, deviceId: string, signal: AbortSignal) {
    this.clock = clock;
    this.startedAt = clock.monotonic();
    this.link = link;
    this.deviceId = deviceId;
    this.signal = signal;
  }

  /** Whether another answer would come in time, at the pace of the last one. */
  get hasTimeToRead(): boolean {
    return this.link.lastAnswer.tookMs < this.msLeft;
  }

  /** The device has answered during this attempt, but slowly. Running out of time then does not make it absent. */
  get heardSlowly(): boolean {
    return this.link.isSlow && this.link.lastAnswer.at > this.startedAt;
  }

  private get msLeft(): number {
    return this.startedAt + ANSWER_WITHIN_MS - this.clock.monotonic();
  }

  /** Call before a read that is to confirm a command. If this throws, `carryOut` goes by the device's events. */
  needTimeToRead(): void {
    if (!this.hasTimeToRead) throw new UpnpError('bad-reply', 'The device is too slow to confirm the command in time.');
  }

  async send(service: string, action: string, args: XmlValues): Promise<Fields> {
    const { signal, deviceId: subject } = this;
    const limits = { signal, subject, timeoutMs: Math.max(1, this.msLeft), onConnect: () => (this.sent = true) };
    try {
      return await this.link.call(service, action, args, limits);
    } catch (error) {
      this.answerLost = failedWith(error, 'silent', 'dropped');
      // After a bad answer, the address may belong to another device.
      if (failedWith(error, 'bad-reply', 'too-large', 'fault')) this.link.reverify();
      throw error;
    }
  }

  /** An error status or a SOAP fault is no refusal: a Wemo may answer 500 to a command that it has carried out. */
  deliveryAfter(error: unknown): Delivery {
    if (this.sent) return 'unconfirmed';
    const isHopeless = error instanceof HearthError && (error.code === 'unsupported' || error.code === 'invalid');
    return isHopeless ? 'refused' : 'not-sent';
  }
}
