import { type ClientRequest, type IncomingMessage, request as httpRequest, type RequestOptions } from 'node:http';
import { connect, type Socket } from 'node:net';
import axios from 'axios';
import type { Clock } from '../../support/clock.ts';
import { codeOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import { UpnpError } from './errors.ts';

/** `host` is an IPv4 address: some firmware answers 500 to a request that is addressed by name. */
export interface Endpoint {
  host: string;
  port: number;
}

export interface Limits {
  /** From the start of connecting to the last byte. */
  timeoutMs?: number;
  maxBytes?: number;
  signal?: AbortSignal;
}

export interface HttpRequest extends Limits {
  method: 'GET' | 'POST' | 'SUBSCRIBE' | 'UNSUBSCRIBE';
  /** Of a whole URL only the path is used, so a device cannot send us to another host. */
  path: string;
  headers?: Record<string, string>;
  body?: string;
}

export interface HttpReply {
  status: number;
  /** By lower-case name. */
  headers: Record<string, unknown>;
  body: Buffer;
  /** Our own address on the route to the device. */
  localAddress: string;
}

const TIMEOUT_MS = 3000;
const MAX_BYTES = 256 * 1024;

/** HTTP as small devices can take it: one request at a time each, on a connection of its own, with a stated length. */
export class HttpClient {
  readonly clock: Clock;
  private readonly queue = new KeyedQueue();

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** Resolves whatever the status. Rejects with an `UpnpError`, or with the reason of the signal. */
  request(endpoint: Endpoint, request: HttpRequest): Promise<HttpReply> {
    const address = formatHostAddress(endpoint);
    return this.queue.run(address, () => this.exchange(address, request));
  }

  private async exchange(address: string, request: HttpRequest): Promise<HttpReply> {
    const { method, path, headers, body, signal, timeoutMs = TIMEOUT_MS, maxBytes = MAX_BYTES } = request;
    signal?.throwIfAborted();
    const connection = new Connection();
    const timer = this.clock.after(timeoutMs, connection.cut);
    signal?.addEventListener('abort', connection.cut);
    try {
      const reply = await client.request<Buffer>({
        method,
        url: `http://${address}${pathOf(path)}`,
        headers: { ...headers, Connection: 'close', Accept: false, 'Accept-Encoding': false },
        data: body,
        maxContentLength: maxBytes,
        transport: connection,
      });
      // A reply without a length ends with its connection, so one that we cut short looks complete.
      if (connection.wasCut) throw new Error('Cut short.');
      const { localAddress = '' } = connection;
      return { status: reply.status, headers: reply.headers, body: reply.data, localAddress };
    } catch (error) {
      signal?.throwIfAborted();
      throw explain(error, connection, address, maxBytes);
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', connection.cut);
      connection.cut();
    }
  }
}

const client = new axios.Axios({
  adapter: 'http',
  responseType: 'arraybuffer',
  proxy: false,
  maxRedirects: 0,
  decompress: false,
  validateStatus: null,
});

/** axios's way to the socket. It tells a host that is down from one that listens and says nothing. */
class Connection {
  /** Set once connected. */
  localAddress?: string;
  wasCut = false;
  private outgoing?: ClientRequest;

  request(options: RequestOptions, onReply: (reply: IncomingMessage) => void): ClientRequest {
    // With no agent nothing is pooled: devices close after each reply, some without saying so.
    const createConnection = (): Socket => {
      const socket = connect(Number(options.port || 80), String(options.hostname));
      return socket.once('connect', () => (this.localAddress = socket.localAddress));
    };
    const { method, path, headers, hostname, port } = options;
    this.outgoing = httpRequest({ method, path, headers, hostname, port, createConnection }, onReply);
    if (this.wasCut) this.outgoing.destroy();
    return this.outgoing;
  }

  readonly cut = (): void => {
    this.wasCut = true;
    this.outgoing?.destroy();
  };
}

function pathOf(pathOrUrl: string): string {
  return `/${pathOrUrl.trim().replace(/^([a-z]+:\/\/[^/]*)?\/*/i, '')}`;
}

function explain(error: unknown, { localAddress, wasCut }: Connection, address: string, maxBytes: number): UpnpError {
  const code = codeOf(error) ?? '';
  if (code === 'ECONNREFUSED') return new UpnpError('port-closed', `${address} refused the connection.`);
  if (localAddress === undefined) return new UpnpError('host-down', `${address} cannot be reached.`);
  if (wasCut) return new UpnpError('silent', `${address} did not answer in time.`);
  if (String(error).includes('maxContentLength')) {
    return new UpnpError('too-large', `${address} sent more than the limit of ${Math.round(maxBytes / 1024)} KiB.`);
  }
  if (code.startsWith('HPE_')) return new UpnpError('bad-reply', `${address} sent an answer that is not HTTP.`);
  return new UpnpError('dropped', `${address} dropped the connection.`);
}
