import type { IHomebridgePluginUi } from '@homebridge/plugin-ui-utils/ui.interface';
import { HearthError } from '../../../src/support/errors.ts';
import {
  HEARTBEAT_MS,
  PIECE_LENGTH,
  RELAY_EVENT,
  RELAY_PATH,
  type RelayReply,
  type RelayRequest,
} from '../../relay/protocol.ts';
import type { CallOptions, Link, WatchOptions } from './api.ts';

const SILENT_FOR_MS = 4 * HEARTBEAT_MS;
const LOST = {
  code: 'unreachable',
  message: 'The Homebridge UI does not answer; close this window and open it again.',
} as const;

/** The settings page's link. The relay gives each call its deadline; this end only notices when the relay is gone. */
export class RelayLink implements Link {
  private readonly host: IHomebridgePluginUi;
  private readonly listeners = new Map<string, (reply: RelayReply) => void>();
  /** Keeps call ids unique, since a reloaded frame can reuse the previous frame's relay. */
  private readonly prefix = Math.random().toString(36).slice(2);
  private readonly whenHeard: (() => void)[] = [];
  private count = 0;
  private watchdog?: ReturnType<typeof setInterval>;

  constructor(host: IHomebridgePluginUi) {
    this.host = host;
    host.addEventListener(RELAY_EVENT, (event) => this.receive((event as MessageEvent<RelayReply[]>).data));
    this.receive([]);
  }

  call(method: string, params: unknown, { onUpdate, signal }: CallOptions<never>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const id = this.open('call', method, params, signal, (reply) => {
        if ('update' in reply) return onUpdate?.(reply.update as never);
        this.listeners.delete(id);
        if ('error' in reply) reject(new HearthError(reply.error.code, reply.error.message));
        else resolve(reply.result);
      });
      signal?.addEventListener('abort', () => reject(new HearthError('stopped', 'Cancelled.')));
    });
  }

  watch(method: string, params: unknown, options: WatchOptions<never>): void {
    const { onUpdate, onDown, signal } = options;
    const id = this.open('watch', method, params, signal, (reply) => {
      if ('update' in reply) onUpdate(reply.update as never);
      if (!('error' in reply)) return;
      onDown(new HearthError(reply.error.code, reply.error.message));
      if (reply.error !== LOST) return;
      // Updates may have been missed, so the stream restarts when the relay answers again.
      this.listeners.delete(id);
      this.whenHeard.push(() => {
        this.send({ id, type: 'cancel' });
        if (!signal.aborted) this.watch(method, params, options);
      });
    });
  }

  private open(
    type: 'call' | 'watch',
    method: string,
    params: unknown,
    signal: AbortSignal | undefined,
    listener: (reply: RelayReply) => void,
  ): string {
    const id = `${this.prefix}-${++this.count}`;
    this.listeners.set(id, listener);
    let text = JSON.stringify(params);
    for (; text.length > PIECE_LENGTH; text = text.slice(PIECE_LENGTH)) {
      this.send({ id, type: 'piece', text: text.slice(0, PIECE_LENGTH) });
    }
    this.send({ id, type, method, text });
    signal?.addEventListener('abort', () => {
      if (this.listeners.delete(id)) this.send({ id, type: 'cancel' });
    });
    return id;
  }

  private send(request: RelayRequest): void {
    this.host.request(RELAY_PATH, request).catch(() => this.lose([request.id]));
  }

  private receive(replies: RelayReply[]): void {
    clearInterval(this.watchdog);
    this.watchdog = setInterval(() => this.lose([...this.listeners.keys()]), SILENT_FOR_MS);
    for (const resume of this.whenHeard.splice(0)) resume();
    for (const reply of replies) this.listeners.get(reply.id)?.(reply);
  }

  private lose(ids: string[]): void {
    for (const id of ids) this.listeners.get(id)?.({ id, error: LOST });
  }
}
