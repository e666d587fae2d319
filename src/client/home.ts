import { HearthError, messageOf } from '../support/errors.ts';
import { type Change, ChangeStream } from './changes.ts';
import { type Device, deviceOf } from './device.ts';
import type { CallOptions, MethodName, ParamsOf, ResultOf, Transport } from './transport.ts';
import type { ActivityEntry } from './types.ts';

const HISTORY_PAGE = 2000;

/** The running plugin, as a program sees it. A connection is open only during a call or a stream of changes. */
export class Home {
  private readonly transport: Transport;
  /** The calls and streams that `close` must end. */
  private readonly open = new Set<AbortController>();
  private closed = false;

  constructor(transport: Transport) {
    this.transport = transport;
  }

  async devices(): Promise<Device[]> {
    return (await this.call('devices.list', {})).map((view) => deviceOf(view, this));
  }

  /** Finds one device by its id or its name. */
  async device(idOrName: string): Promise<Device> {
    if (typeof idOrName !== 'string') {
      throw new HearthError('invalid', "device() takes a device's id or name, as text.");
    }
    return deviceOf(await this.track((signal) => this.transport.find(idOrName, signal)), this);
  }

  /** Calls any control method. A failed call is never sent again. */
  async call<Name extends MethodName>(
    method: Name,
    params: ParamsOf<Name>,
    options: CallOptions<Name> = {},
  ): Promise<ResultOf<Name>> {
    const sent = asSent(params) as ParamsOf<Name>;
    return this.track((signal) => this.transport.call(method, sent, { ...options, signal }), options.signal);
  }

  /** What happens from now on, across restarts of the plugin. Leaving the loop ends it, as does `close`. */
  changes(): AsyncIterableIterator<Change> {
    return new ChangeStream(this.transport, (follow, signal) => this.track(follow, signal));
  }

  /** What has happened, oldest first, as far back as 30 days. With a `limit`, only the newest entries. */
  async history(params: ParamsOf<'history.list'> = {}): Promise<ActivityEntry[]> {
    let page = await this.call('history.list', { ...params, limit: params.limit ?? HISTORY_PAGE });
    const pages = [page];
    while (params.limit === undefined && page.length >= HISTORY_PAGE) {
      page = await this.call('history.list', { ...params, limit: HISTORY_PAGE, to: page[0]?.at });
      pages.unshift(page);
    }
    return pages.flat();
  }

  /** Each meter's energy by day, today included. */
  energy(params: ParamsOf<'history.energy'> = {}): Promise<ResultOf<'history.energy'>> {
    return this.call('history.energy', params);
  }

  /** Ends every stream and cancels every call, so that the program can exit. */
  close(): void {
    this.closed = true;
    for (const controller of this.open) controller.abort();
  }

  private async track<T>(work: (signal: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T> {
    if (this.closed) throw new HearthError('stopped', 'This connection has been closed; call connect() again.');
    if (signal?.aborted) throw new HearthError('stopped', 'Cancelled.');
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    signal?.addEventListener('abort', abort);
    this.open.add(controller);
    try {
      return await work(controller.signal);
    } finally {
      this.open.delete(controller);
      signal?.removeEventListener('abort', abort);
    }
  }
}

/** A copy, since a call may wait its turn. Plain JavaScript may leave the parameters out. */
function asSent(params: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(params ?? {}));
  } catch (error) {
    throw new HearthError('invalid', `The parameters must be plain JSON: ${messageOf(error).split('\n')[0]}.`);
  }
}
