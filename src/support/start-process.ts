import { type ChildProcess, fork, type ForkOptions } from 'node:child_process';
import { HearthError } from './errors.ts';
import { builtFile } from './package-info.ts';

/** Runs a script under `dist/` with a message channel and no output. Throws unless the process exists. */
export function startProcess(script: string, options: ForkOptions = {}, args: string[] = []): ChildProcess {
  // An inherited `--inspect` would clash on its port.
  const child = fork(builtFile(script), args, {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    ...options,
  });
  if (child.pid !== undefined) return child;
  // This child must not be returned: until its `error` event, `kill` signals a random pid, or our process group.
  child.on('error', () => undefined);
  throw new HearthError('internal', 'no process could be started, for lack of memory or file handles');
}
