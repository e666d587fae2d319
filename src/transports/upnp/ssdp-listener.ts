import { createSocket, type Socket } from 'node:dgram';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { checkAnswer, type SsdpAnswer } from './ssdp-answer.ts';

/** A device's `ssdp:alive`, or its `ssdp:byebye`, which has no address. `type` is its `NT`. */
export interface SsdpNotice {
  udn: string;
  type: string;
  alive?: SsdpAnswer;
}

const GROUP = '239.255.255.250';
const PORT = 1900;
const MAX_NOTICE_BYTES = 2048;

/** Hears what devices announce, and sends nothing. node-ssdp would need its process to stay up for this. */
export class SsdpListener {
  private readonly scope: Scope;
  private socket?: Socket;

  constructor(scope: Scope) {
    this.scope = scope;
    scope.onClose(() => this.close());
  }

  /** Replaces any earlier listening. A failure is only logged, since searches find the same devices later. */
  listen(addresses: string[], onNotice: (notice: SsdpNotice) => void): void {
    const { scope } = this;
    this.close();
    if (addresses.length === 0 || scope.closed) return;
    const note = (error: unknown): void => scope.log.debug(`Listening for announcements: ${messageOf(error)}`);
    const socket = (this.socket = createSocket({ type: 'udp4', reuseAddr: true }));
    socket.on('error', note).on('message', (message, { address }) => {
      const notice = message.length > MAX_NOTICE_BYTES ? undefined : parseNotice(message.toString('latin1'), address);
      if (notice) scope.run(() => onNotice(notice));
    });
    // Bound to the group, the socket takes no unicast from other programs on this port. Windows does not allow that.
    socket.bind(PORT, process.platform === 'win32' ? undefined : GROUP, () => {
      for (const address of addresses) {
        try {
          socket.addMembership(GROUP, address);
        } catch (error) {
          note(error);
        }
      }
    });
  }

  private close(): void {
    this.socket?.close();
    this.socket = undefined;
  }
}

export function parseNotice(message: string, sender: string): SsdpNotice | undefined {
  if (!message.startsWith('NOTIFY')) return undefined;
  const [type, nts, usn, location] = ['NT', 'NTS', 'USN', 'LOCATION'].map((name) =>
    new RegExp(`^${name}:(.*)`, 'im').exec(message)?.[1]?.trim(),
  );
  const [udn] = usn?.split('::') ?? [];
  if (!type || !udn) return undefined;
  if (nts?.toLowerCase() === 'ssdp:byebye') return { udn, type };
  const alive = nts?.toLowerCase() === 'ssdp:alive' && checkAnswer({ sender, st: type, usn, location }, type);
  return alive ? { udn, type, alive } : undefined;
}
