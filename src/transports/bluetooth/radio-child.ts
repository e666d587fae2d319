import type { ChildProcess } from 'node:child_process';
import path from 'node:path';
import { withDeadline } from '../../support/deadline.ts';
import { Emitter } from '../../support/emitter.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import { builtFile } from '../../support/package-info.ts';
import type { Scope } from '../../support/scope.ts';
import { startProcess } from '../../support/start-process.ts';
import type { AdapterChoice, Fault, ProcessOptions, Report, Requests } from './messages.ts';

const START_WITHIN_MS = 30_000;
const PING_EVERY_MS = 5000;
/** A connect can block the process for a moment, and a disconnect can last as long as the supervision timeout. */
const ANSWER_WITHIN_MS = 5000;
const EXIT_WITHIN_MS = 1500;
/**
 * How long noble's addon blocks on a connect through the kernel, which from Linux 6.12 never starts one beside an open
 * link. Its default is 2 s. Much less than this, and bluetoothd claims the new link first.
 */
const KERNEL_CONNECT_MS = 300;

/** `retired`: the process was replaced or stopped as routine. */
export interface Ending {
  fault: Fault | 'retired';
  detail?: string;
}

export interface ChildOptions extends AdapterChoice {
  env: NodeJS.ProcessEnv;
  /** There are other sources, so a machine that has no adapter is not at fault. */
  optional?: boolean;
}

/** One run of the radio process, seen from the plugin. */
export class RadioChild {
  /** Closes when the process has ended or been given up on. */
  readonly scope: Scope;
  readonly reports: Emitter<Report>;
  /** How many requests of each kind it has been sent. */
  readonly counts: Partial<Record<keyof Requests, number>> = {};
  /** The address of each link that it has not confirmed the end of. */
  readonly linked = new Map<number, string>();
  private readonly process: ChildProcess;
  private readonly onEnd: (ending: Ending) => void;
  private readonly waiting = new Map<number, (reply: Report & { type: 'reply' }) => void>();
  private lastId = 0;

  constructor(
    parent: Scope,
    { env, binding, adapter, leftovers }: ChildOptions & ProcessOptions,
    onEnd: (ending: Ending) => void,
  ) {
    // noble prints misleading advice, so the process's output is discarded.
    this.process = startProcess(
      'transports/bluetooth/radio-process.js',
      { env: radioEnv(env), execArgv: ['--max-semi-space-size=1'], serialization: 'advanced' },
      [JSON.stringify({ binding, adapter, leftovers })],
    );
    this.scope = parent.child();
    this.reports = new Emitter(parent.log);
    this.onEnd = onEnd;
    this.scope.onClose(() => this.letGo());
    this.process.on('error', (error) => this.end({ fault: 'crashed', detail: messageOf(error) }));
    this.process.on('exit', (code, signal) => this.end({ fault: 'crashed', detail: signal ?? `exit code ${code}` }));

    const starting = this.scope.after(START_WITHIN_MS, () => this.end({ fault: 'crashed', detail: 'it hung' }));
    this.process.on('message', (report: Report) => {
      if (this.scope.closed) return;
      if (report.type === 'reply') this.waiting.get(report.id)?.(report);
      else if (report.type === 'failed') this.end(report);
      else {
        if (report.type === 'ready') {
          starting.cancel();
          this.scope.every(PING_EVERY_MS, () => this.insist('ping', {}));
        }
        this.reports.emit(report);
      }
    });
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  async call<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
    { ms = ANSWER_WITHIN_MS, signal = this.scope.signal } = {},
  ): Promise<Requests[Name]['result']> {
    const id = ++this.lastId;
    this.counts[name] = (this.counts[name] ?? 0) + 1;
    if ('address' in params) this.linked.set(params.link, params.address);
    try {
      const deadline = { clock: this.scope.clock, ms, signal, message: 'The device stopped answering over Bluetooth.' };
      const { result, error } = await withDeadline<Report & { type: 'reply' }>(deadline, () => {
        // A failed send is followed by `exit`.
        this.process.send({ id, name, params }, () => undefined);
        return new Promise((resolve) => this.waiting.set(id, resolve));
      });
      if (error !== undefined) throw new HearthError('unreachable', `The Bluetooth ${name} failed (${error}).`);
      return result as Requests[Name]['result'];
    } catch (error) {
      throw this.scope.closed ? new HearthError('unreachable', 'The Bluetooth radio is restarting.') : error;
    } finally {
      this.waiting.delete(id);
    }
  }

  /** For requests that depend on no device. If one fails or hangs, the radio process is replaced. */
  async insist<Name extends 'ping' | 'scan' | 'disconnect'>(
    name: Name,
    params: Requests[Name]['params'],
  ): Promise<void> {
    try {
      await this.call(name, params);
      if (name === 'disconnect') this.linked.delete((params as Requests['disconnect']['params']).link);
    } catch (error) {
      this.end({ fault: 'crashed', detail: codeOf(error) === 'timeout' ? `a ${name} hung` : messageOf(error) });
    }
  }

  end(ending: Ending): void {
    if (this.scope.closed) return;
    this.process.kill('SIGKILL');
    // Drivers react to their links ending, and must find the radio's status already changed.
    this.onEnd(ending);
    void this.scope.close();
  }

  /** At shutdown the process gets a moment to disconnect, so that devices are free at once. */
  private async letGo(): Promise<void> {
    if (this.process.killed || !this.process.connected) return;
    const exited = new Promise((resolve) => this.process.once('exit', resolve));
    this.process.disconnect();
    const deadline = { clock: this.scope.clock, ms: EXIT_WITHIN_MS, message: 'The radio process did not exit.' };
    await withDeadline(deadline, () => exited).catch(() => this.process.kill('SIGKILL'));
  }
}

function radioEnv(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  // noble asks for the package dbus-next by name, and the build puts a kept fork of it in this folder.
  const NODE_PATH = [env.NODE_PATH, builtFile('transports/bluetooth/modules')].filter(Boolean).join(path.delimiter);
  return { BLUETOOTH_HCI_L2CAP_CONNECT_TIMEOUT_MS: String(KERNEL_CONNECT_MS), ...env, NODE_PATH };
}
