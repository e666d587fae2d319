import type { ControlClient } from '../../src/client/control-client.ts';
import type { MethodName } from '../../src/client/transport.ts';
import type { Method } from '../../src/control/method.ts';
import { sleep } from '../../src/support/deadline.ts';
import { HearthError, messageOf } from '../../src/support/errors.ts';
import type { Scope } from '../../src/support/scope.ts';
import { HEARTBEAT_MS, type RelayReply, type RelayRequest } from './protocol.ts';

/** Replies that follow closely on another travel together: a scene changes many devices at once. */
const BATCH_MS = 25;
const WATCH_AGAIN_MS = 1000;

export interface RelayOptions {
  scope: Scope;
  plugin: ControlClient;
  /** What the page needs even while the plugin is stopped. */
  ownMethods: Record<string, Method>;
  push: (replies: RelayReply[]) => void;
}

/** Carries the page's calls to the running plugin, and its answers back. */
export class Relay {
  private readonly options: RelayOptions;
  private readonly uploads = new Map<string, string>();
  private readonly calls = new Map<string, Scope>();
  private waiting?: RelayReply[];

  constructor(options: RelayOptions) {
    this.options = options;
    options.scope.every(HEARTBEAT_MS, () => options.push([]));
  }

  receive(request: RelayRequest): void {
    const { id } = request;
    const earlier = this.uploads.get(id) ?? '';
    this.uploads.delete(id);
    if (request.type === 'cancel') return void this.calls.get(id)?.close();
    if (request.type === 'piece') return void this.uploads.set(id, earlier + request.text);

    const scope = this.options.scope.child();
    this.calls.set(id, scope);
    scope.onClose(() => this.calls.delete(id));
    scope.run(async () => {
      const call = { id, method: request.method, text: earlier + request.text, watch: request.type === 'watch' };
      await this.forward(scope, call);
      // Trying again from here keeps the Homebridge log quiet: it gets a line for each request of the page.
      while (call.watch) {
        await sleep(scope.clock, WATCH_AGAIN_MS, scope.signal).catch(() => undefined);
        if (scope.closed) return;
        await this.forward(scope, call);
      }
      await scope.close();
    });
  }

  private async forward(
    scope: Scope,
    call: { id: string; method: string; text: string; watch: boolean },
  ): Promise<void> {
    const { id, method, text, watch } = call;
    const { plugin, ownMethods } = this.options;
    const { signal } = scope;
    const update = (update: unknown): void => this.send({ id, update });
    try {
      const params = JSON.parse(text) as never;
      const own = Object.hasOwn(ownMethods, method) ? ownMethods[method] : undefined;
      const result = await (own
        ? own.invoke(params, { cause: { source: 'page' }, signal, update })
        : plugin.call(method as MethodName, params, {
            signal,
            onUpdate: update,
            ...(watch && { timeoutMs: Infinity }),
          }));
      this.send({ id, result });
    } catch (error) {
      if (scope.closed) return;
      const code = error instanceof HearthError ? error.code : 'internal';
      // The client's own wording is for the command line.
      const message = code === 'not-running' ? 'Hearth is not running; restart Homebridge.' : messageOf(error);
      this.send({ id, error: { code, message } });
    }
  }

  private send(reply: RelayReply): void {
    if (this.waiting) this.waiting.push(reply);
    else this.flush([reply]);
  }

  private flush(replies: RelayReply[] = []): void {
    this.waiting = undefined;
    if (replies.length === 0) return;
    this.options.push(replies);
    this.waiting = [];
    this.options.scope.after(BATCH_MS, () => this.flush(this.waiting));
  }
}
