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
 * The IV state after an authentic beacon, or undefined if the beacon is ignored. Hearth follows the nodes' updates but
 * never starts one: a new source address renews its sequence numbers with no help from the nodes.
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
