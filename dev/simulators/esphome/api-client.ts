import type { Socket } from 'node:net';
import {
  type Frame,
  FrameReader,
  handshakeFrame,
  openFrame,
  plainFrame,
  sealedFrame,
} from '../../../src/transports/esphome/frames.ts';
import type { Message } from '../../../src/transports/esphome/messages.ts';
import { type Cipher, Handshake } from '../../../src/transports/esphome/noise.ts';
import { type Body, encodeBody, Fields } from '../../../src/transports/esphome/protobuf.ts';

export interface ApiOptions {
  name: string;
  key?: Buffer;
  /** Before 2025.4, a proxy without a key hangs up on a handshake without a word. */
  terse: boolean;
  onMessage: (message: Message) => void;
}

/** A client's connection, as the proxy sees it. */
export class ApiClient {
  readonly socket: Socket;
  loggedIn = false;
  private readonly options: ApiOptions;
  private readonly reader: FrameReader;
  private ciphers?: { toProxy: Cipher; toClient: Cipher };
  private greeted = false;
  /** What waits in each direction while the network is stalled. */
  private held?: (() => void)[];

  constructor(socket: Socket, options: ApiOptions) {
    this.socket = socket;
    this.options = options;
    this.reader = new FrameReader(options.key !== undefined);
    socket.setNoDelay().on('error', () => undefined);
    socket.on('data', (chunk: Buffer) => this.cross(() => this.receive(chunk)));
  }

  stall(): void {
    this.held ??= [];
  }

  resume(): void {
    const { held = [] } = this;
    this.held = undefined;
    for (const deliver of held) deliver();
  }

  send(type: number, body: Body = {}): void {
    const frame = { type, body: encodeBody(body) };
    const bytes = this.ciphers ? sealedFrame(this.ciphers.toClient, frame) : plainFrame(frame);
    this.cross(() => this.socket.write(bytes));
  }

  private cross(deliver: () => void): void {
    if (this.held) this.held.push(deliver);
    else deliver();
  }

  private receive(chunk: Buffer): void {
    const { key, terse } = this.options;
    if (this.socket.writableEnded) return;
    let frames: Frame[];
    try {
      frames = [...this.reader.read(chunk)];
    } catch {
      const reason = Buffer.from('Bad indicator byte');
      if (key) this.socket.end(handshakeFrame(Buffer.of(1), reason));
      else this.socket.end(terse ? '' : Buffer.concat([Buffer.of(0), reason]));
      return;
    }
    for (const frame of frames) {
      if (key && !this.ciphers) this.shakeHands(key, frame.body);
      else {
        const { type, body } = this.ciphers ? openFrame(this.ciphers.toProxy, frame.body) : frame;
        this.options.onMessage({ type, fields: new Fields(body) });
      }
    }
  }

  private shakeHands(key: Buffer, payload: Buffer): void {
    if (!this.greeted) {
      this.greeted = true;
      this.socket.write(handshakeFrame(Buffer.from(`\x01${this.options.name}\0`)));
      return;
    }
    const handshake = new Handshake(key);
    try {
      handshake.read(payload.subarray(1));
    } catch {
      this.socket.end(handshakeFrame(Buffer.from('\x01Handshake MAC failure')));
      return;
    }
    this.socket.write(handshakeFrame(Buffer.of(0), handshake.write()));
    this.ciphers = handshake.split();
  }
}
