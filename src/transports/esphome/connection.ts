import { connect, type Socket } from 'node:net';
import { codeOf } from '../../support/errors.ts';
import { formatHostAddress, type HostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { type Fault, ProxyError } from './faults.ts';
import { FrameError, Framing } from './frames.ts';
import { DEFAULT_PORT, FEATURE, type Message, type ProxyInfo, readInfo, TYPE } from './messages.ts';
import { parseKey } from './noise.ts';
import { type Body, encodeBody, Fields } from './protobuf.ts';

const LOG_IN_WITHIN_MS = 8000;
/** A proxy that loses power does not close its connections, so only a ping shows that it has gone. */
const PING_AFTER_MS = 2000;
const PONG_WITHIN_MS = 5000;
/** More than this waits only for a proxy that asks without reading. */
const MOST_UNSENT_BYTES = 256 * 1024;
const KNOWN_TYPES = new Set<number>(Object.values(TYPE));

export interface ProxyAddress extends HostAddress {
  /** In base64, as the user gave it. */
  key?: string;
}

export interface ConnectionEvents {
  onLogin: (info: ProxyInfo) => void;
  /** If it throws, the message counts as malformed and the connection ends. */
  onMessage?: (message: Message) => void;
  /** Called once, before the scope closes. Not called if the owner closes the scope. */
  onEnd: (error: ProxyError) => void;
}

/** One connection to a proxy: logs in and keeps it alive. It does not subscribe, so it disturbs no other client. */
export class Connection {
  readonly scope: Scope;
  readonly host: string;
  private readonly events: ConnectionEvents;
  private readonly pongs: (() => void)[] = [];
  private stream?: { socket: Socket; framing: Framing };
  private greeted = false;
  private loggedIn = false;
  private ended = false;
  private heardAt = 0;

  constructor(parent: Scope, address: ProxyAddress, events: ConnectionEvents) {
    this.scope = parent.child();
    this.host = formatHostAddress(address);
    this.events = events;
    const key = address.key === undefined ? undefined : parseKey(address.key);
    if (address.key !== undefined && !key) queueMicrotask(() => this.end('bad-key'));
    else if (!this.scope.closed) this.open(address, new Framing(key));
  }

  send(type: number, body: Body = {}): void {
    if (!this.stream || this.scope.closed) return;
    const { socket, framing } = this.stream;
    if (socket.writableLength > MOST_UNSENT_BYTES) return this.end('silent');
    // Messages of one moment, such as a write and its ping, share a packet.
    socket.cork();
    socket.write(framing.encode({ type, body: encodeBody(body) }));
    process.nextTick(() => socket.uncork());
  }

  /** A proxy handles messages in order, so this resolves when it has handled all so far, or when the connection ends. */
  ping(): Promise<void> {
    if (this.scope.closed) return Promise.resolve();
    return new Promise((resolve) => {
      const deadline = this.scope.after(PONG_WITHIN_MS, () => this.end('silent'));
      this.pongs.push(() => {
        deadline.cancel();
        resolve();
      });
      this.send(TYPE.ping);
    });
  }

  end(fault: Fault, detail?: string): void {
    if (this.ended || this.scope.closed) return;
    this.ended = true;
    this.scope.run(() => this.events.onEnd(new ProxyError(fault, this.host, detail)));
    void this.scope.close();
  }

  private open({ host, port = DEFAULT_PORT }: HostAddress, framing: Framing): void {
    const socket = connect({ host, port, noDelay: true });
    this.stream = { socket, framing };
    let connected = false;
    const onGone = (error?: unknown): void => {
      if (!connected) this.end('unreachable', codeOf(error));
      // Before 2025.4, a proxy without a key hangs up on a handshake without a word.
      else this.end(framing.established ? 'hung-up' : 'hung-up-on-key');
    };
    socket.on('error', onGone).on('close', onGone);
    socket.on('data', (chunk: Buffer) => this.receive(framing, chunk));
    socket.on('connect', () => {
      connected = true;
      if (framing.established) this.logIn();
      else socket.write(framing.opening());
    });
    this.scope.after(LOG_IN_WITHIN_MS, () => this.loggedIn || this.end('silent'));
    this.scope.onClose(() => {
      socket.destroy();
      for (const pong of this.pongs.splice(0)) pong();
    });
  }

  private logIn(): void {
    this.greeted = true;
    this.send(TYPE.hello, { 1: 'Hearth', 2: 1, 3: 12 });
    this.send(TYPE.login);
    this.send(TYPE.getInfo);
  }

  private receive(framing: Framing, chunk: Buffer): void {
    try {
      for (const { type, body } of framing.decode(chunk)) {
        if (this.scope.closed) return;
        this.heardAt = this.scope.clock.monotonic();
        if (KNOWN_TYPES.has(type)) this.handle({ type, fields: new Fields(body) });
      }
      if (framing.established && !this.greeted) this.logIn();
    } catch (error) {
      this.end(error instanceof FrameError ? error.fault : 'garbled');
    }
  }

  private handle(message: Message): void {
    const { type, fields } = message;
    if (type === TYPE.ping) this.send(TYPE.pong);
    else if (type === TYPE.pong) this.pongs.shift()?.();
    else if (type === TYPE.goodbye) {
      this.send(TYPE.goodbyeAnswer);
      this.stream?.socket.end();
      this.end('hung-up');
    } else if (this.loggedIn) this.events.onMessage?.(message);
    else if ((type === TYPE.loginAnswer || type === TYPE.info) && fields.number(1)) this.end('password');
    else if (type === TYPE.info) this.onInfo(readInfo(fields));
  }

  private onInfo(info: ProxyInfo): void {
    if (!(info.features & FEATURE.rawAdvertisements)) return this.end('no-proxy');
    this.loggedIn = true;
    this.scope.run(() => this.pingIfSilent());
    this.events.onLogin(info);
  }

  private async pingIfSilent(): Promise<void> {
    const remaining = (): number => this.heardAt + PING_AFTER_MS - this.scope.clock.monotonic();
    if (remaining() <= 0) await this.ping();
    this.scope.after(remaining(), () => this.pingIfSilent());
  }
}

/** Logs in and leaves again. Rejects with a `ProxyError`. */
export function askProxy(scope: Scope, address: ProxyAddress, signal: AbortSignal): Promise<ProxyInfo> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const leave = (): void => void connection.scope.close();
    const onLogin = (info: ProxyInfo): void => {
      resolve(info);
      leave();
    };
    const connection = new Connection(scope, address, { onLogin, onEnd: reject });
    signal.addEventListener('abort', leave, { signal: connection.scope.signal });
    connection.scope.onClose(() => reject(connection.scope.signal.reason as Error));
  });
}
