import type { AxiosStatic, InternalAxiosRequestConfig } from 'axios';
import type { Clock } from '../../support/clock.ts';
import { codeOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import { requireCommonJs } from '../../support/package-info.ts';
import { Connection } from './connection.ts';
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
  /** Called once connected, just before sending. Until then the device has received nothing. */
  onConnect?: () => void;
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

const TIMEOUT_MS = 3000;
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
    const { method, signal, timeoutMs = TIMEOUT_MS, maxBytes = MAX_BYTES } = request;
    signal?.throwIfAborted();
    const connection = new Connection();
    const timer = this.clock.after(timeoutMs, connection.abort);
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
      throw explain(error, connection, formatHostAddress(endpoint), maxBytes);
    } finally {
      timer.cancel();
      signal?.removeEventListener('abort', connection.abort);
    }
  }
}

type Reply = Omit<HttpReply, 'localAddress'>;

const axios = requireCommonJs('axios') as AxiosStatic;
/** Called directly, because `axios.request` adds a fifth to a request's cost for defaults and interceptors we do not use. */
const axiosAdapter = axios.getAdapter('http');

async function fetchWhole(connection: Connection, endpoint: Endpoint, request: HttpRequest): Promise<Reply> {
  const { method, path, headers, body, maxBytes = MAX_BYTES } = request;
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
  const reply = await axiosAdapter(config);
  return { status: reply.status, headers: reply.headers, body: reply.data as Buffer };
}

/** Event subscriptions have no bodies and are half of an idle home's requests, so they skip axios, at half the cost. */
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
