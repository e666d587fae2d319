import type { InternalAxiosRequestConfig } from 'axios';
import { loadAxios } from '../../support/axios.ts';
import type { Clock } from '../../support/clock.ts';
import { codeOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import { Connection } from './connection.ts';
import { UpnpError } from './errors.ts';
import { salvageXml } from './salvage.ts';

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
  /** Called once connected, just before sending. Until then the device has received nothing. */
  onConnect?: () => void;
  /** Called if the request is still open after 1.5 s. `giveUp` ends it as a time-out would. */
  onSlow?: (giveUp: () => void) => void;
  /** The device that the request is traced under, where one host serves several. */
  subject?: string;
}

export interface HttpRequest extends Limits {
  method: 'GET' | 'POST' | 'SUBSCRIBE' | 'UNSUBSCRIBE';
  /** If this is a whole URL, only its path is used, so that a device cannot send us to another host. */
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

/** A device on weak Wi-Fi can need most of this. */
const TIMEOUT_MS = 10_000;
export const SLOW_MS = 1500;
const MAX_BYTES = 256 * 1024;

/** HTTP for small devices: each gets one request at a time, on a new connection, with a Content-Length. */
export class HttpClient {
  readonly clock: Clock;
  private readonly queue = new KeyedQueue();

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /** Resolves for any HTTP status. Rejects with an `UpnpError`, or with the reason of the signal. */
  request(endpoint: Endpoint, request: HttpRequest): Promise<HttpReply> {
    return this.queue.run(formatHostAddress(endpoint), () => this.exchange(endpoint, request));
  }

  private async exchange(endpoint: Endpoint, request: HttpRequest): Promise<HttpReply> {
    const { method, signal, onSlow, timeoutMs = TIMEOUT_MS, maxBytes = MAX_BYTES } = request;
    signal?.throwIfAborted();
    // Before the timer starts, so that a slow first load is not held against the device.
    loadAxios();
    const connection = new Connection(maxBytes);
    const firstMs = onSlow ? Math.min(SLOW_MS, timeoutMs) : timeoutMs;
    let timer = this.clock.after(firstMs, () => {
      if (firstMs === timeoutMs) return connection.abort();
      timer = this.clock.after(timeoutMs - firstMs, connection.abort);
      onSlow?.(connection.abort);
    });
    signal?.addEventListener('abort', connection.abort);
    try {
      const fetch = method === 'GET' || method === 'POST' ? fetchWhole : fetchHeaders;
      const reply = await connection.use(endpoint.host, endpoint.port, () => {
        request.onConnect?.();
        return fetch(connection, endpoint, request);
      });
      return { ...reply, localAddress: connection.localAddress ?? '' };
    } catch (error) {
      signal?.throwIfAborted();
      const body = salvageXml(connection.received);
      if (body) return { status: 200, headers: {}, body, localAddress: connection.localAddress ?? '' };
      throw explain(error, connection, formatHostAddress(endpoint), maxBytes);
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', connection.abort);
    }
  }
}

type Reply = Omit<HttpReply, 'localAddress'>;

async function fetchWhole(connection: Connection, endpoint: Endpoint, request: HttpRequest): Promise<Reply> {
  const { method, path, headers, body, maxBytes = MAX_BYTES } = request;
  const axios = loadAxios();
  const config: InternalAxiosRequestConfig = {
    method,
    url: `http://${formatHostAddress(endpoint)}${pathOf(path)}`,
    headers: new axios.AxiosHeaders({ ...headers, Connection: 'close', 'Accept-Encoding': false }),
    data: body,
    responseType: 'arraybuffer',
    maxContentLength: maxBytes,
    maxRedirects: 0,
    proxy: false,
    decompress: false,
    transport: connection,
  };
  // `axios.request` would add a fifth to a request's cost, for defaults and interceptors that are not used here.
  const reply = await axios.getAdapter('http')(config);
  const data = reply.data as Buffer;
  // A Content-Length that is too small cuts off a document that came whole.
  const isCut = data[0] === '<'.charCodeAt(0) && !/<\/(\w+:Envelope|root)>\s*$/.test(data.subarray(-40).toString());
  return { status: reply.status, headers: reply.headers, body: (isCut && salvageXml(connection.received)) || data };
}

/** Event subscriptions have no bodies, so they skip axios, at half the cost. */
async function fetchHeaders(connection: Connection, { host, port }: Endpoint, request: HttpRequest): Promise<Reply> {
  const { method } = request;
  const { pathname, search } = new URL(`http://${host}${pathOf(request.path)}`);
  const headers = { ...request.headers, Connection: 'close', 'Content-Length': 0 };
  return new Promise((resolve, reject) => {
    connection
      .request({ method, path: pathname + search, headers, hostname: host, port }, (reply) => {
        resolve({ status: reply.statusCode ?? 0, headers: reply.headers, body: Buffer.alloc(0) });
      })
      .on('error', reject)
      .end();
  });
}

function pathOf(pathOrUrl: string): string {
  return `/${pathOrUrl.trim().replace(/^([a-z]+:\/\/[^/]*)?\/*/i, '')}`;
}

function explain(error: unknown, { localAddress, aborted }: Connection, address: string, maxBytes: number): UpnpError {
  const code = codeOf(error) ?? '';
  if (code === 'ECONNREFUSED') return new UpnpError('port-closed', `${address} refused the connection.`);
  if (localAddress === undefined) return new UpnpError('host-down', `${address} cannot be reached.`);
  if (aborted) return new UpnpError('silent', `${address} did not answer in time.`);
  if (String(error).includes('maxContentLength')) {
    return new UpnpError('too-large', `${address} sent more than the limit of ${Math.round(maxBytes / 1024)} KiB.`);
  }
  if (code.startsWith('HPE_')) return new UpnpError('bad-reply', `${address} sent an answer that is not HTTP.`);
  return new UpnpError('dropped', `${address} dropped the connection.`);
}
