import { type ClientRequest, type IncomingMessage, request as httpRequest, type RequestOptions } from 'node:http';
import { Socket } from 'node:net';

/** One TCP connection, for one request: devices close after each reply, some without saying so. */
export class Connection {
  /** Set once connected, which tells a host that is down from one that listens and says nothing. */
  localAddress?: string;
  aborted = false;
  private readonly socket = new Socket();
  private readonly maxBytes: number;
  private readonly chunks: Buffer[] = [];
  private size = 0;
  private giveUp?: (error: Error) => void;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  /** What has come over the wire, or nothing if that is more than `maxBytes`. */
  get received(): Buffer {
    return Buffer.concat(this.size > this.maxBytes ? [] : this.chunks);
  }

  /** Connects, runs `exchange` and disconnects. Connecting first lets a scene's TCP handshakes run in parallel. */
  use<T>(host: string, port: number, exchange: () => Promise<T>): Promise<T> {
    const { socket } = this;
    return new Promise<T>((resolve, reject) => {
      this.giveUp = reject;
      socket.on('error', reject).connect(port, host, () => {
        this.localAddress = socket.localAddress;
        exchange().then(resolve, reject);
      });
    }).finally(() => {
      // Reset, because after a normal close TCP keeps resending an undelivered request that we have reported as failed.
      if (this.aborted && this.localAddress !== undefined && socket.writable) socket.resetAndDestroy();
      else socket.destroy();
    });
  }

  /** Has the shape of axios's `transport`. */
  request(options: RequestOptions, onReply: (reply: IncomingMessage) => void): ClientRequest {
    const { method, path, headers, hostname, port } = options;
    this.socket.on('data', (chunk: Buffer) => {
      if ((this.size += chunk.length) <= this.maxBytes) this.chunks.push(chunk);
    });
    return httpRequest({ method, path, headers, hostname, port, createConnection: () => this.socket }, onReply);
  }

  /** Fails the request at once. Closing the socket is not enough: after a `101` reply, axios would wait for ever. */
  readonly abort = (): void => {
    this.aborted = true;
    this.giveUp?.(new Error('The request was aborted.'));
  };
}
