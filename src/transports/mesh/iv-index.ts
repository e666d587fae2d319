import type { IvState } from './codecs/beacon.ts';

export interface IvProgress extends IvState {
  /** When an update that had been missed was last caught up with, in ms since 1970. */
  recoveredAt?: number;
}

const MAX_LEAP = 42;
const BETWEEN_RECOVERIES_MS = 192 * 3_600_000;

export function sendingIvIndex({ ivIndex, updating }: IvState): number {
  return updating ? ivIndex - 1 : ivIndex;
}

/**
 * Where an authentic beacon leads, or undefined if it is to be ignored. We follow the nodes' updates but never start
 * one: a fresh source address renews our sequence numbers without asking anything of them.
 */
export function followBeacon(own: IvProgress, heard: IvState, now: number): IvProgress | undefined {
  const leap = heard.ivIndex - own.ivIndex;
  if (leap < 0 || leap > MAX_LEAP) return undefined;
  const { recoveredAt } = own;
  if (leap === 0) return own.updating && !heard.updating ? { ...heard, recoveredAt } : undefined;
  if (leap === 1 && heard.updating && !own.updating) return { ...heard, recoveredAt };
  const tooSoon = recoveredAt !== undefined && Math.abs(now - recoveredAt) < BETWEEN_RECOVERIES_MS;
  return tooSoon ? undefined : { ...heard, recoveredAt: now };
}
