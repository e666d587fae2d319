export interface Figure {
  name: string;
  value: number;
  unit: string;
  atMost?: number;
  atLeast?: number;
}

/**
 * What each `dev/bench/*.bench.ts` exports as `run`. If the file also exports `MEASURES`, a list of names,
 * `measures` holds those to take.
 */
export type Benchmark = (report: (figure: Figure) => void, measures: readonly string[]) => Promise<void>;

export function percentile(samples: readonly number[], share: number): number {
  return samples.toSorted((a, b) => a - b)[Math.min(samples.length - 1, Math.floor(samples.length * share))] ?? NaN;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 0.5);
}
