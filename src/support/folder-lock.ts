import { spawnSync } from 'node:child_process';
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { createServer } from 'node:net';
import { codeOf } from './errors.ts';

export type Release = () => void;

/** Takes one kind of lock, or gives undefined if another holds it. It throws where that kind cannot be had. */
type Lock = (folder: string) => Release | undefined;

/** `open` takes a `flock` with this flag on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;
/** Node 20 pads an abstract socket's name to this length and later versions do not, so it is given in full. */
const ABSTRACT_NAME_BYTES = 107;
const FLOCK_WITHIN_MS = 5000;

/**
 * Takes the only lock on a folder, at once, or gives undefined if another holds it, even in this process. The kernel
 * keeps the lock and drops it when its process ends: nothing is written, and nothing is left to go stale.
 */
export function lockFolder(folder: string): Release | undefined {
  const held: Release[] = [];
  const release = (): void => held.splice(0).forEach((each) => each());
  for (const lock of locksFor(process.platform)) {
    try {
      const taken = lock(folder);
      if (!taken) {
        release();
        return undefined;
      }
      held.push(taken);
    } catch {
      // A system that has no such lock must still start.
    }
  }
  return release;
}

function locksFor(platform: string): Lock[] {
  if (platform === 'win32') return [(folder) => listenOn(`\\\\.\\pipe\\${lockName(folder)}`)];
  if (platform === 'darwin' || platform.endsWith('bsd')) return [openLocked];
  // The socket needs no other program, but only `flock` reaches into a container with a network of its own.
  return [(folder) => listenOn(`\0${lockName(folder).padEnd(ABSTRACT_NAME_BYTES, '-')}`), flock];
}

/** Not by path: with a link one folder has two paths, and in containers two folders can have the same path. */
function lockName(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `hearth-owner-${dev}-${ino}`;
}

/** Node binds a local socket within `listen`, and defers only the events. */
function listenOn(name: string): Release | undefined {
  const server = createServer((socket) => socket.destroy()).on('error', () => undefined);
  server.listen({ path: name, exclusive: true }).unref();
  return server.listening ? () => server.close() : undefined;
}

function openLocked(folder: string): Release | undefined {
  try {
    const descriptor = openSync(folder, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
    return () => closeSync(descriptor);
  } catch (error) {
    if (codeOf(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

/** The lock belongs to the open folder that the program inherits, so it outlasts the program. */
function flock(folder: string): Release | undefined {
  const descriptor = openSync(folder, 'r');
  const { status, stderr } = spawnSync('flock', ['-xn', '3'], {
    stdio: ['ignore', 'ignore', 'pipe', descriptor],
    timeout: FLOCK_WITHIN_MS,
  });
  if (status === 0) return () => closeSync(descriptor);
  closeSync(descriptor);
  // BusyBox exits with 1 for other failures too, but then says why.
  if (status === 1 && stderr.length === 0) return undefined;
  throw new Error('flock is missing, or the file system has no locks.');
}
