export interface BackoffOptions {
  firstMs: number;
  maxMs: number;
  random?: () => number;
}

/** Doubling delays, each shortened by up to a fifth so that devices which failed together do not retry together. */
export class Backoff {
  private readonly options: BackoffOptions;
  private failures = 0;

  constructor(options: BackoffOptions) {
    this.options = options;
  }

  next(): number {
    const { firstMs, maxMs, random = Math.random } = this.options;
    return Math.round(Math.min(maxMs, firstMs * 2 ** this.failures++) * (1 - random() / 5));
  }

  reset(): void {
    this.failures = 0;
  }
}
