import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { decodeText } from '../../support/decode-text.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { type Fields, findAll, parseXml } from './xml.ts';

export interface UpnpEvent {
  /** In the order sent. A name can come more than once, so each has a record of its own. */
  variables: Fields[];
  /** Counts from 0 within a subscription; NaN if the device gave none. */
  sequence: number;
}

export interface EventServerOptions {
  /** The address to give to devices, where ours cannot be reached from outside, as in a container. */
  address?: string;
  port?: number;
}

export interface Route {
  url: string;
  close(): void;
}

interface Listener {
  deviceAddress: string;
  onEvent: (event: UpnpEvent) => void;
  /** An event came to this path from another address, so the device may have moved. */
  onStray?: () => void;
  /** The start of the current second, and the events accepted in it. */
  since: number;
  count: number;
}

const MAX_EVENT_BYTES = 64 * 1024;
const MAX_EVENTS_PER_SECOND = 100;
const MAX_CONNECTIONS_PER_SENDER = 64;
const RECEIVE_WITHIN_MS = 5000;

/**
 * Receives UPnP (GENA) events. Each subscription has a path that cannot be guessed and takes events from its device's address
 * only. Routing is by path, since a first event can overtake the answer with its subscription id.
 */
export class EventServer {
  private readonly scope: Scope;
  private readonly options: EventServerOptions;
  private readonly ports = new Map<string, Promise<number>>();
  private readonly listeners = new Map<string, Listener>();
  private readonly connections = new Map<string, number>();

  constructor(scope: Scope, options: EventServerOptions = {}) {
    this.scope = scope;
    this.options = options;
  }

  /** Listens on `localAddress` alone, so that no other network sees the port. */
  async route(
    localAddress: string,
    deviceAddress: string,
    handlers: Pick<Listener, 'onEvent' | 'onStray'>,
  ): Promise<Route> {
    const { address = localAddress } = this.options;
    const bindTo = this.options.address === undefined ? localAddress : '0.0.0.0';
    const listening = this.ports.get(bindTo) ?? this.listen(bindTo);
    this.ports.set(bindTo, listening);
    const port = await listening;
    const path = `/${randomBytes(12).toString('hex')}`;
    this.listeners.set(path, { deviceAddress, ...handlers, since: -Infinity, count: 0 });
    return { url: `http://${address}:${port}${path}`, close: () => this.listeners.delete(path) };
  }

  private async listen(address: string): Promise<number> {
    const { port = 0 } = this.options;
    const server = createServer((request, response) => this.receive(request, response));
    server.on('connection', (socket) => {
      const sender = socket.remoteAddress ?? '';
      const deadline = setTimeout(() => socket.destroy(), RECEIVE_WITHIN_MS);
      socket.once('close', () => {
        clearTimeout(deadline);
        this.countConnection(sender, -1);
      });
      const isDevice = [...this.listeners.values()].some(({ deviceAddress }) => deviceAddress === sender);
      if (this.countConnection(sender, 1) > MAX_CONNECTIONS_PER_SENDER || !isDevice) socket.destroy();
    });
    try {
      await once(server.listen(port, address), 'listening');
    } catch (cause) {
      this.ports.delete(address);
      throw new HearthError('conflict', `Port ${port} cannot be opened for events (${codeOf(cause)}).`, { cause });
    }
    server.on('error', (error) => this.scope.log.debug(`Event server: ${messageOf(error)}`));
    this.scope.onClose(() => server.close().closeAllConnections());
    return (server.address() as AddressInfo).port;
  }

  private countConnection(sender: string, change: number): number {
    const count = (this.connections.get(sender) ?? 0) + change;
    if (count > 0) this.connections.set(sender, count);
    else this.connections.delete(sender);
    return count;
  }

  private receive(request: IncomingMessage, response: ServerResponse): void {
    const answer = (status: number): void => {
      if (response.headersSent) return;
      response.writeHead(status, { 'Content-Length': 0, Connection: 'close' }).end();
      // An accepted event is traced by its listener, which knows the device.
      if (status !== 200) this.scope.trace.received(request.socket.remoteAddress ?? '', `Event refused with ${status}`);
    };
    const path = request.url ?? '';
    const listener = this.listeners.get(path);
    request.on('error', () => undefined);
    if (request.method !== 'NOTIFY') return answer(405);
    if (!listener) return answer(412);
    if (!this.admits(listener)) return answer(429);
    if (listener.deviceAddress !== request.socket.remoteAddress) {
      this.scope.run(() => listener.onStray?.());
      return answer(412);
    }

    const chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      if ((size += chunk.length) > MAX_EVENT_BYTES) answer(413);
      else chunks.push(chunk);
    });
    request.on('end', () => {
      if (size > MAX_EVENT_BYTES) return;
      const variables = parseEvent(decodeText(Buffer.concat(chunks)));
      answer(variables ? 200 : 400);
      if (!variables || !this.listeners.has(path)) return;
      this.scope.run(() => listener.onEvent({ variables, sequence: Number(request.headers.seq) }));
    });
  }

  private admits(listener: Listener): boolean {
    const now = performance.now();
    if (now - listener.since >= 1000) Object.assign(listener, { since: now, count: 0 });
    return ++listener.count <= MAX_EVENTS_PER_SECOND;
  }
}

/** Undefined for a body that is not a whole property set. */
export function parseEvent(xml: string): Fields[] | undefined {
  if (!/propertyset\s*>[\s\0]*$/.test(xml)) return undefined;
  try {
    const properties = findAll(parseXml(xml), 'propertyset', 'property');
    return properties.flatMap(({ children }) => children.map(({ name, text }) => ({ [name]: text })));
  } catch {
    return undefined;
  }
}
