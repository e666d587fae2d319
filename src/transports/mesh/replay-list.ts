import type { Origin } from './codecs/network.ts';

/** The newest PDU from each source. Anything that is not newer is a replay, or a copy that came another way. */
export class ReplayList {
  private readonly newest = new Map<number, Origin>();
  private readonly capacity: number;

  constructor(capacity: number) {
    this.capacity = capacity;
  }

  /** A full list refuses new sources: making room would let an old PDU in again. */
  accept({ src, ivIndex, seq }: Origin): boolean {
    const last = this.newest.get(src);
    const isNew = last ? (ivIndex - last.ivIndex || seq - last.seq) > 0 : this.newest.size < this.capacity;
    if (isNew) this.newest.set(src, { src, ivIndex, seq });
    return isNew;
  }
}
