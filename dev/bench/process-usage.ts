import { existsSync, readFileSync } from 'node:fs';

/** These figures come from Linux's /proc. */
export const canReadUsage = existsSync('/proc/self/stat');

const MS_PER_TICK = 10;

export function residentMiB(pid: number | undefined): number {
  return Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) / 1024;
}

/** User and system time so far, with that of the child processes that have ended. */
export function cpuMs(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /, '').split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) * MS_PER_TICK;
}
