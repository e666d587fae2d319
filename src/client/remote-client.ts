import type { DevicesUpdate } from '../control/api/devices.ts';
import { NameIndex } from '../devices/lookup.ts';
import { systemClock } from '../support/clock.ts';
import { untilAborted } from '../support/deadline.ts';
import { HearthError } from '../support/errors.ts';
import { onlyMatch } from '../support/only-match.ts';
import { callRemote } from './remote-call.ts';
import { Slots } from './slots.ts';
import { Snapshots } from './snapshots.ts';
import {
  type CallOptions,
  DEFAULT_TIMEOUT_MS,
  type Feed,
  type MethodName,
  type ParamsOf,
  type ResultOf,
  type Transport,
} from './transport.ts';
import type { ActivityEntry, DeviceView } from './types.ts';
import { startWatchdog } from './watchdog.ts';

/** The remote drops connections past 24 from one address. This leaves room for streams, and for a browser. */
const MAX_CALLS_AT_ONCE = 12;

/** Calls the plugin through the web remote, which offers only what `remote/offer.ts` lists. */
export class RemoteClient implements Transport {
  private readonly origin: string;
  private readonly token: string;
  private readonly slots = new Slots(MAX_CALLS_AT_ONCE);
  /** Calls wait for a new feed's first snapshot, or the feed would take what they change for the starting state. */
  private subscribed: Promise<unknown> = Promise.resolve();

  constructor(url: string, token?: string) {
    const text = url.includes('://') ? url.trim() : `http://${url.trim()}`;
    // The text may hold the token, so no message quotes it.
    if (!/^https?:/i.test(text) || !URL.canParse(text)) {
      throw new HearthError(
        'invalid',
        '"url" must be the address of the web remote, such as http://homebridge.local:8585.',
      );
    }
    const { origin, searchParams } = new URL(text);
    this.origin = origin;
    this.token = (token ?? searchParams.get('token') ?? '').trim();
    if (!/^[!-~]+$/.test(this.token)) {
      throw new HearthError(
        'invalid',
        '"token" must be the token in the web remote\'s link, which the settings page shows.',
      );
    }
  }

  call<Name extends MethodName>(
    method: Name,
    params: ParamsOf<Name>,
    options: CallOptions<Name> = {},
  ): Promise<ResultOf<Name>> {
    return this.send(method, params, options, this.subscribed);
  }

  async find(device: string, signal: AbortSignal): Promise<DeviceView> {
    const views = await this.call('devices.list', {}, { signal });
    const named = views.map((descriptor) => ({ descriptor, name: descriptor.name }));
    const matches = new NameIndex(named).matches(device).map(({ descriptor }) => descriptor);
    const exact = views.find(({ id }) => id === device);
    return exact ?? onlyMatch(matches, { noun: 'device', typed: device, hint: () => 'devices() lists them.' });
  }

  feed(report: (entry: ActivityEntry) => void): Feed {
    const snapshots = new Snapshots(report);
    return (signal) => {
      let ready = (): void => undefined;
      const first = new Promise<void>((resolve) => (ready = resolve));
      if (!snapshots.started) this.subscribed = Promise.all([this.subscribed, first]).then(() => undefined);
      const onUpdate = (update: DevicesUpdate): void => {
        snapshots.take(update);
        ready();
      };
      return this.send('devices.watch', {}, { onUpdate, signal, timeoutMs: Infinity }).finally(ready);
    };
  }

  private async send<Name extends MethodName>(
    method: Name,
    params: ParamsOf<Name>,
    { onUpdate, signal, timeoutMs = DEFAULT_TIMEOUT_MS }: CallOptions<Name>,
    after?: Promise<unknown>,
  ): Promise<ResultOf<Name>> {
    const controller = new AbortController();
    const cancel = (): void => controller.abort(new HearthError('stopped', 'Cancelled.'));
    const watchdog = startWatchdog(systemClock, timeoutMs, () =>
      controller.abort(new HearthError('timeout', 'Hearth did not answer in time.')),
    );
    const update = (update: never): void => {
      watchdog.restart();
      onUpdate?.(update);
    };
    signal?.addEventListener('abort', cancel);
    try {
      if (after) await untilAborted(after, controller.signal);
      const { origin, token } = this;
      const call = { origin, token, method, params, onUpdate: update, signal: controller.signal };
      const isStream = timeoutMs === Infinity;
      return (await (isStream ? callRemote(call) : this.slots.run(() => callRemote(call), call.signal))) as never;
    } catch (error) {
      controller.signal.throwIfAborted();
      throw error instanceof HearthError ? error : this.notRunning(error);
    } finally {
      watchdog.cancel();
      signal?.removeEventListener('abort', cancel);
    }
  }

  private notRunning(cause?: unknown): HearthError {
    const remedy = 'check that Homebridge is running and that the web remote is on';
    return new HearthError('not-running', `Hearth does not answer at ${this.origin}; ${remedy}.`, { cause });
  }
}
