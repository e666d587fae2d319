import { connect } from 'node:net';
import { type Clock, systemClock } from '../support/clock.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import { type Caller, readLines, type Reply, socketPath, writeLine } from '../control/wire.ts';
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

/** Calls the running plugin over its control socket. */
export class ControlClient implements Transport {
  private readonly storage: string;
  private readonly caller: Caller;
  private readonly clock: Clock;

  constructor(homebridgeStorage: string, caller: Caller, clock: Clock = systemClock) {
    this.storage = homebridgeStorage;
    this.caller = caller;
    this.clock = clock;
  }

  call<Name extends MethodName>(
    method: Name,
    params: ParamsOf<Name>,
    { onUpdate, signal, timeoutMs = DEFAULT_TIMEOUT_MS }: CallOptions<Name> = {},
  ): Promise<ResultOf<Name>> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const socket = connect(socketPath(this.storage));
      const fail = (error: HearthError): void => {
        reject(error);
        socket.destroy();
      };
      const watchdog = startWatchdog(this.clock, timeoutMs, () =>
        fail(new HearthError('timeout', 'Hearth did not answer in time.')),
      );
      const cancel = (): void => fail(new HearthError('stopped', 'Cancelled.'));
      signal?.addEventListener('abort', cancel);
      socket.on('error', (error) => fail(this.explain(error)));
      socket.on('close', () => {
        watchdog.cancel();
        signal?.removeEventListener('abort', cancel);
        reject(new HearthError('not-running', 'Hearth stopped before it had finished answering.'));
      });
      const receive = (line: string): void => {
        const reply = JSON.parse(line) as Reply;
        watchdog.restart();
        if ('update' in reply) onUpdate?.(reply.update as never);
        else if ('error' in reply) fail(new HearthError(reply.error.code, reply.error.message));
        else resolve(reply.result as ResultOf<Name>);
      };
      readLines(
        socket,
        (line) => {
          try {
            receive(line);
          } catch (error) {
            fail(new HearthError('internal', messageOf(error)));
          }
        },
        () => fail(new HearthError('too-large', "Hearth's answer is too large.")),
      );
      writeLine(socket, { method, params, caller: this.caller });
    });
  }

  find(device: string, signal: AbortSignal): Promise<DeviceView> {
    return this.call('devices.get', { device }, { signal });
  }

  feed(report: (entry: ActivityEntry) => void): Feed {
    // The plugin is on this computer, so it goes by the same clock.
    let after = new Date(this.clock.now()).toISOString();
    const onUpdate = (entry: ActivityEntry): void => {
      after = entry.at;
      report(entry);
    };
    return (signal) => this.call('activity.watch', { after }, { onUpdate, signal, timeoutMs: Infinity });
  }

  private explain(error: unknown): HearthError {
    if (codeOf(error) === 'EACCES') {
      return new HearthError(
        'refused',
        `You may not use ${this.storage}; run this as the user that Homebridge runs as.`,
      );
    }
    const option = this.caller === 'client' ? 'connect({ storage })' : '--storage';
    return new HearthError(
      'not-running',
      `Hearth is not running in ${this.storage}; start Homebridge, or name its storage folder with ${option}.`,
    );
  }
}
