import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { deadenPort } from './dead-port.ts';

export interface Received {
  method: string;
  path: string;
  headers: IncomingHttpHeaders;
  /** Names and values in turn, spelled as they were sent. */
  rawHeaders: string[];
  body: string;
  port: number;
}

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
  /** Sent in place of all the above, byte for byte, before the connection closes. */
  raw?: string;
}

/** `silence` holds the connection and never answers; `drop` closes it. */
export type Answer = Reply | 'silence' | 'drop';

const PORTS = [49153, 49152, 49154, 49151, 49155, 49156, 49157, 49158, 49159];

/** A loopback address of its own, so that every simulated device can use the real ports. */
export function loopbackAddress(): string {
  return `127.${randomInt(1, 255)}.${randomInt(256)}.${randomInt(1, 255)}`;
}

/** A simulated device's place on the network: an HTTP server that can move, and vanish. */
export abstract class SimulatedHost {
  host: string;
  port: number;
  /** The most requests that it has had in hand at once. */
  mostAtOnce = 0;
  /** How many requests it has met with silence. */
  unanswered = 0;
  /** The ports that neither accept nor refuse a connection, each with what ends that. */
  readonly deadPorts = new Map<number, () => Promise<unknown>>();
  private inHand = 0;
  private servers: Server[] = [];

  constructor(host = loopbackAddress(), port = 49153) {
    this.host = host;
    this.port = port;
  }

  get address(): string {
    return `${this.host}:${this.port}`;
  }

  get running(): boolean {
    return this.servers.length > 0;
  }

  /** Plugs it in, also after `stop`. */
  async start(): Promise<this> {
    if (!this.running) await this.listen();
    return this;
  }

  /** Unplugs it. */
  async stop(): Promise<void> {
    this.forgetSubscribers();
    await Promise.all([this.closeServers(), ...[...this.deadPorts.values()].map((end) => end())]);
    this.deadPorts.clear();
  }

  /** Comes back on the same port, without its subscriptions. */
  async reboot(): Promise<void> {
    await this.stop();
    await this.start();
  }

  /** With `staleListener` the old port goes on accepting connections and never answers. A `deadPort` accepts none. */
  async hopPort({ staleListener = false, deadPort = false } = {}): Promise<void> {
    if (staleListener) this.forgetSubscribers();
    else await this.stop();
    if (deadPort) this.deadPorts.set(this.port, await deadenPort(this.host, this.port));
    this.port = nextPort(this.port);
    await this.listen();
  }

  async moveTo(host = loopbackAddress()): Promise<void> {
    await this.stop();
    this.host = host;
    await this.start();
  }

  /** Two devices get each other's address. Neither restarts, so both keep their subscribers. */
  async swapWith(other: SimulatedHost): Promise<void> {
    await Promise.all([this.closeServers(), other.closeServers()]);
    [this.host, other.host] = [other.host, this.host];
    await Promise.all([this.listen(), other.listen()]);
  }

  protected abstract answer(request: Received): Promise<Answer>;
  protected abstract forgetSubscribers(): void;

  private async closeServers(): Promise<void> {
    const closing = this.servers.splice(0).map((server) => {
      server.close().closeAllConnections();
      return once(server, 'close');
    });
    await Promise.all(closing);
  }

  private async listen(triesLeft = PORTS.length): Promise<void> {
    const server = createServer((request, response) => {
      this.mostAtOnce = Math.max(this.mostAtOnce, ++this.inHand);
      void this.receive(request).then((answer) => {
        this.inHand--;
        if (answer === 'silence') this.unanswered++;
        if (answer === 'drop') response.destroy();
        if (typeof answer === 'string') return;
        if (answer.raw !== undefined) return void request.socket.end(answer.raw);
        const { status = 200, headers, body = '' } = answer;
        const standard = { 'Content-Type': 'text/xml', 'Content-Length': Buffer.byteLength(body), Connection: 'close' };
        response.writeHead(status, { ...standard, ...headers }).end(body);
      });
    });
    try {
      await once(server.listen(this.port, this.host), 'listening');
    } catch (error) {
      if (triesLeft === 0) throw error;
      // macOS has only one loopback address.
      if ((error as NodeJS.ErrnoException).code === 'EADDRNOTAVAIL') [this.host, this.port] = ['127.0.0.1', 0];
      else this.port = nextPort(this.port);
      return this.listen(triesLeft - 1);
    }
    this.port = (server.address() as AddressInfo).port;
    this.servers.push(server);
  }

  private async receive(request: IncomingMessage): Promise<Answer> {
    const { method = '', url: path = '', headers, rawHeaders, socket } = request;
    const { localPort: port = 0 } = socket;
    if (port !== this.port) return 'silence';
    try {
      return await this.answer({ method, path, headers, rawHeaders, port, body: String(await buffer(request)) });
    } catch {
      return 'drop';
    }
  }
}

function nextPort(port: number): number {
  return PORTS[PORTS.indexOf(port) + 1] ?? 49153;
}
