import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { buildSync } from 'esbuild';
import type { MethodName, ParamsOf, ResultOf } from '../../src/client/transport.ts';
import type { Reply, Requests } from './requests.ts';

const AGENT = '.cache/kernel/agent.mjs';
const DEADLINE_SECONDS = 3600;

/** A virtual machine with a real Bluetooth stack, and the agent inside it. */
export class Guest {
  /** The guest's clock at its last reply. */
  nowMs = 0;
  private readonly vm: ChildProcessByStdio<Writable, Readable, null>;
  private readonly replies: AsyncIterator<string, undefined>;

  /** `records` is the start of the names of the files for btmon's trace and the kernel's messages. */
  constructor(kernel: string, controllerSocket: string, records: string) {
    // Bundled, because stripping types would take the guest many seconds.
    const entryPoints = [path.join(import.meta.dirname, 'agent.ts')];
    buildSync({ entryPoints, outfile: AGENT, bundle: true, format: 'esm', platform: 'node' });
    const options = ['--kernel', kernel, '--controller', controllerSocket, '--deadline', String(DEADLINE_SECONDS)];
    options.push('--trace', `${records}.btmon`, '--console', `${records}.console`);
    this.vm = spawn(path.join(import.meta.dirname, 'vm'), [...options, process.execPath, AGENT], {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.vm.stdin.on('error', () => undefined);
    this.replies = createInterface({ input: this.vm.stdout })[Symbol.asyncIterator]();
  }

  async ask<Name extends keyof Requests>(
    name: Name,
    params: Requests[Name]['params'],
  ): Promise<Requests[Name]['result']> {
    this.vm.stdin.write(`${JSON.stringify({ name, params })}\n`);
    const { value } = await this.replies.next();
    if (value === undefined) throw new Error('The guest has ended.');
    const { result, error, nowMs } = JSON.parse(value) as Reply;
    this.nowMs = nowMs;
    if (error !== undefined) throw new Error(error);
    return result;
  }

  async call<Name extends MethodName>(method: Name, params: ParamsOf<Name>): Promise<ResultOf<Name>> {
    return (await this.ask('call', { method, params })) as ResultOf<Name>;
  }

  /** Repeats `check` until it passes, for this long on the guest's clock. */
  async within(ms: number, check: () => unknown): Promise<void> {
    const end = this.nowMs + ms;
    for (;;) {
      try {
        await check();
        break;
      } catch (error) {
        if (this.nowMs > end) throw error;
        await this.ask('sleep', { ms: 500 });
      }
    }
    if (this.nowMs > end) throw new Error(`It took ${Math.round(this.nowMs - end + ms)} ms, and ${ms} are allowed.`);
  }

  async stop(): Promise<void> {
    this.vm.stdin.end('{"name":"exit"}\n');
    if (this.vm.exitCode === null) await once(this.vm, 'exit');
  }
}
