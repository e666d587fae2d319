import type { ChildProcess } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { eventually } from './wait.ts';

/**
 * Halts Homebridge at once, ready for SIGKILL. It rewrites its own pairing files in place, and a kill in that instant
 * unpairs the bridge, which no plugin can prevent; then it is let run a little longer. Hearth's files get no such mercy.
 */
export async function freezeWithPairingIntact(
  homebridge: Pick<ChildProcess, 'pid' | 'kill'>,
  storage: string,
): Promise<void> {
  const folder = path.join(storage, 'persist');
  if (process.platform !== 'linux' || !existsSync(folder)) return;
  const hasHalted = (): void => {
    const stat = `/proc/${homebridge.pid}/stat`;
    if (existsSync(stat) && !/\) [TZ] /.test(readFileSync(stat, 'utf8'))) throw new Error('Homebridge still runs.');
  };
  const isTorn = (name: string): boolean => !readFileSync(path.join(folder, name), 'utf8').endsWith('}');
  await eventually(async () => {
    if (!homebridge.kill('SIGSTOP')) return;
    await eventually(hasHalted);
    if (!readdirSync(folder).some(isTorn)) return;
    homebridge.kill('SIGCONT');
    throw new Error('A pairing file stays half written.');
  });
}
