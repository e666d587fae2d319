/** Hearth keeps its links, so it waits for a source that is stronger by more than this, in dB. */
const MUCH_STRONGER = 15;

export interface Candidate {
  rssi: number;
  /** Not counting those that connects under way will take. */
  freeSlots: number;
  connecting: number;
  /** With this device, since the last success. */
  failures: number;
}

/**
 * The source for a connect. Penalties are shares of the gap between the two strongest, so that two failures, or one
 * connect under way, hand the device to the runner-up. A full source is chosen only if all are full.
 */
export function chooseSource<Each extends Candidate>(candidates: readonly Each[]): Each | undefined {
  const withRoom = candidates.filter(({ freeSlots }) => freeSlots > 0);
  const ranked = (withRoom.length > 0 ? withRoom : candidates).toSorted((a, b) => b.rssi - a.rssi);
  const [best, second] = ranked;
  if (!best || !second) return best;
  const gap = Math.max(1, best.rssi - second.rssi);
  const score = ({ rssi, freeSlots, connecting, failures }: Candidate): number => {
    const crowding = 1.01 * connecting + (freeSlots === 1 ? 0.76 : 0);
    return rssi - (gap > MUCH_STRONGER ? 0 : crowding * gap) - 0.51 * failures * gap;
  };
  return ranked.sort((a, b) => score(b) - score(a))[0];
}
