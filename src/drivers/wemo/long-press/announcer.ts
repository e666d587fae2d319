import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { codeOf, HearthError, messageOf } from '../../../support/errors.ts';
import { KeyedQueue } from '../../../support/keyed-queue.ts';
import { VERSION } from '../../../support/package-info.ts';
import type { Scope } from '../../../support/scope.ts';
import { SEARCH_TARGET } from '../identity.ts';

const GROUP = '239.255.255.250';
const SSDP_PORT = 1900;
const MAX_AGE_SECONDS = 1800;
const ANNOUNCE_EVERY_MS = 300_000;

export interface AnnouncerOptions {
  udn: string;
  httpPort: number;
  /** The addresses of the switches. Searches from other hosts are not answered. */
  hosts: () => string[];
}

/** The SSDP side of the virtual plug. node-ssdp's server would answer everyone, and throws where nothing can catch it. */
export class Announcer {
  private readonly options: AnnouncerOptions;
  private readonly socket: Socket;
  /** Our own addresses on which we have joined the group. */
  private readonly joined = new Set<string>();
  private readonly queue = new KeyedQueue();

  private constructor(socket: Socket, options: AnnouncerOptions) {
    this.socket = socket;
    this.options = options;
  }

  static async start(scope: Scope, options: AnnouncerOptions): Promise<Announcer> {
    const socket = createSocket({ type: 'udp4', reuseAddr: true });
    const note = (error: unknown): void => scope.log.debug(`The virtual Wemo plug: ${messageOf(error)}`);
    socket.on('error', note);
    await once(socket.bind(SSDP_PORT), 'listening').catch((error: unknown) => {
      socket.close();
      const cause = `UDP port ${SSDP_PORT} cannot be used (${codeOf(error) ?? messageOf(error)})`;
      throw new HearthError('unreachable', `${cause}; stop the other UPnP program on this computer.`);
    });
    const announcer = new Announcer(socket, options);
    socket.on('message', (message, from) => void announcer.answer(message.toString('latin1'), from).catch(note));
    scope.every(ANNOUNCE_EVERY_MS, () => announcer.announce().catch(note));
    scope.onClose(() => announcer.close());
    return announcer;
  }

  /** Listens for searches on each switch's network, and announces the plug there. */
  announce(): Promise<void> {
    return this.inTurn(async () => {
      const addresses = await Promise.all(this.options.hosts().map((host) => ownAddressToward(host).catch(() => [])));
      for (const address of new Set(addresses.flat())) {
        try {
          this.socket.addMembership(GROUP, address);
        } catch (error) {
          // Joining each time restores the membership after an interface was down. EADDRINUSE means "already joined".
          if (codeOf(error) !== 'EADDRINUSE') throw error;
        }
        this.joined.add(address);
        await this.notify(address, { NTS: 'ssdp:alive', ...this.whereabouts(address) });
      }
    });
  }

  private close(): Promise<void> {
    return this.inTurn(async () => {
      for (const address of this.joined) await this.notify(address, { NTS: 'ssdp:byebye' }).catch(() => undefined);
      this.socket.close();
    });
  }

  private async answer(message: string, { address, port }: { address: string; port: number }): Promise<void> {
    if (!message.startsWith('M-SEARCH') || !this.options.hosts().includes(address)) return;
    if (/^ST:(.*)$/im.exec(message)?.[1]?.trim().toLowerCase() !== SEARCH_TARGET.toLowerCase()) return;
    const headers = { EXT: '', ST: SEARCH_TARGET, ...this.whereabouts(await ownAddressToward(address)) };
    await this.send('HTTP/1.1 200 OK', headers, port, address);
  }

  private whereabouts(ownAddress: string): Record<string, string> {
    return {
      'CACHE-CONTROL': `max-age=${MAX_AGE_SECONDS}`,
      LOCATION: `http://${ownAddress}:${this.options.httpPort}/setup.xml`,
      SERVER: `Node.js UPnP/1.0 Hearth/${VERSION}`,
    };
  }

  private async notify(ownAddress: string, headers: Record<string, string>): Promise<void> {
    this.socket.setMulticastInterface(ownAddress);
    await this.send(
      'NOTIFY * HTTP/1.1',
      { HOST: `${GROUP}:${SSDP_PORT}`, NT: SEARCH_TARGET, ...headers },
      SSDP_PORT,
      GROUP,
    );
  }

  private send(firstLine: string, headers: Record<string, string>, port: number, host: string): Promise<void> {
    const all = Object.entries({ ...headers, USN: `${this.options.udn}::${SEARCH_TARGET}` });
    const text = [firstLine, ...all.map(([name, value]) => `${name}: ${value}`), '', ''].join('\r\n');
    return new Promise((resolve, reject) => {
      this.socket.send(text, port, host, (error) => (error ? reject(error) : resolve()));
    });
  }

  /** The socket has one multicast interface at a time. */
  private inTurn(task: () => Promise<void>): Promise<void> {
    return this.queue.run('socket', task);
  }
}

/** Asks the routing table; connecting a UDP socket sends nothing. */
async function ownAddressToward(host: string): Promise<string> {
  const socket = createSocket('udp4');
  try {
    socket.connect(SSDP_PORT, host);
    await once(socket, 'connect');
    return socket.address().address;
  } finally {
    socket.close();
  }
}
