import { type ClientRequest, type IncomingMessage, request as httpRequest, type RequestOptions } from 'node:http';
import { Socket } from 'node:net';

/** One TCP connection, for one request: devices close after each reply, some without saying so. */
export class Connection {
  /** Set once connected, which tells a host that is down from one that listens and says nothing. */
  localAddress?: string;
  wasCut = false;
  private readonly socket = new Socket();
  private giveUp?: (error: Error) => void;

  /** Connects, runs `exchange` and disconnects. Connecting comes first so that a scene's handshakes overlap its work. */
  use<T>(host: string, port: number, exchange: () => Promise<T>): Promise<T> {
    const { socket } = this;
    return new Promise<T>((resolve, reject) => {
      this.giveUp = reject;
      socket.on('error', reject).connect(port, host, () => {
        this.localAddress = socket.localAddress;
        exchange().then(resolve, reject);
      });
    }).finally(() => {
      // After an orderly close the system would go on resending an undelivered request, long after it has failed.
      if (this.wasCut && this.localAddress !== undefined && socket.writable) socket.resetAndDestroy();
      else socket.destroy();
    });
  }

  /** Has the shape of axios's `transport`. */
  request(options: RequestOptions, onReply: (reply: IncomingMessage) => void): ClientRequest {
    const { method, path, headers, hostname, port } = options;
    return httpRequest({ method, path, headers, hostname, port, createConnection: () => this.socket }, onReply);
  }

  /** Does not wait for the exchange to notice: after a `101` reply it never would. */
  readonly cut = (): void => {
    this.wasCut = true;
    this.giveUp?.(new Error('Cut short.'));
  };
}
