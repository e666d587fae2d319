import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

/** These figures come from Linux's /proc. */
export const canReadUsage = existsSync('/proc/self/stat');

const MS_PER_TICK = 10;

/** The memory that a process and its descendants share with no other program: `Pss_Anon`, which leaves out mapped files. */
export function privateMiB(pid: number | undefined): number {
  const own = Number(/Pss_Anon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/smaps_rollup`, 'utf8'))?.[1]) / 1024;
  return childrenOf(pid).reduce((sum, child) => sum + privateMiB(child), own);
}

function childrenOf(pid: number | undefined): number[] {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .flatMap(([child, parent]) => (child !== undefined && parent === pid ? [child] : []));
}

/** `cpuMs` with that of the descendants that are still running. */
export function treeCpuMs(pid: number | undefined): number {
  return childrenOf(pid).reduce((sum, child) => sum + treeCpuMs(child), cpuMs(pid));
}

/** User and system time so far, with that of the child processes that have ended. */
export function cpuMs(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /, '').split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) * MS_PER_TICK;
}
