const MAX_RANGES = 64;

/** Both ends are included. */
export type Range = [from: number, to: number];

/**
 * The stretches of wall time whose events have been dealt with. One high-water mark would not do: after a clock that
 * was wrongly years ahead, it would silence every rule for years.
 */
export class Coverage {
  private ranges: Range[];

  constructor(ranges: readonly Range[]) {
    this.ranges = [...ranges];
  }

  list(): Range[] {
    return [...this.ranges];
  }

  add(from: number, to: number): void {
    const joined: Range = [from, to];
    const apart = this.ranges.filter(([start, end]) => {
      if (end < from - 1 || start > to + 1) return true;
      joined[0] = Math.min(joined[0], start);
      joined[1] = Math.max(joined[1], end);
      return false;
    });
    this.ranges = [...apart, joined].slice(-MAX_RANGES);
  }

  touches(from: number, to: number): boolean {
    return this.ranges.some(([start, end]) => start <= to && end >= from);
  }

  /** The end of the stretch that holds this instant. */
  endOf(at: number): number | undefined {
    return this.ranges.find(([start, end]) => start <= at && at <= end)?.[1];
  }

  dropAfter(at: number): void {
    this.ranges = this.ranges.filter(([start]) => start <= at).map(([start, end]) => [start, Math.min(end, at)]);
  }
}
