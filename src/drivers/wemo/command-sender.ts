import type { Delivery } from '../../devices/write-error.ts';
import { HearthError } from '../../support/errors.ts';
import { failedWith } from '../../transports/upnp/errors.ts';
import type { Fields, XmlValues } from '../../transports/upnp/xml.ts';
import type { WemoLink } from './link.ts';

/** Sends each command of one write attempt once, and records whether the device may have acted. */
export class CommandSender {
  readonly signal: AbortSignal;
  /** A connection was made for a command, so the device may have acted. */
  sent = false;
  /** The device accepted a command's connection, and then closed it or did not answer. */
  answerLost = false;
  private readonly link: WemoLink;
  private readonly deviceId: string;

  constructor(link: WemoLink, deviceId: string, signal: AbortSignal) {
    this.link = link;
    this.deviceId = deviceId;
    this.signal = signal;
  }

  async send(service: string, action: string, args: XmlValues): Promise<Fields> {
    const { signal, deviceId: subject } = this;
    try {
      return await this.link.call(service, action, args, { signal, subject, onConnect: () => (this.sent = true) });
    } catch (error) {
      this.answerLost = failedWith(error, 'silent', 'dropped');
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
