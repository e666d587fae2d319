/** What happened during a run, and what went wrong. */
export class Tally {
  readonly counts = new Map<string, number>();
  readonly failures: string[] = [];

  count(name: string): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  fail(message: string): void {
    this.failures.push(message);
    console.log(`FAILED: ${message}`);
  }
}
