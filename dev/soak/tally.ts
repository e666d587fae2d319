import { appendFileSync } from 'node:fs';

/** What happened during a run, and what went wrong. */
export class Tally {
  readonly counts = new Map<string, number>();
  readonly failures: string[] = [];
  private readonly logFile: string;

  constructor(logFile: string) {
    this.logFile = logFile;
  }

  count(name: string): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  /** Adds to the log, in which the faults and Homebridge's output share one clock. */
  note(text: string): void {
    appendFileSync(this.logFile, `${timeOf(Date.now())} ${text}\n`);
  }

  fail(message: string): void {
    this.failures.push(message);
    this.note(`FAILED: ${message}`);
    console.log(`${timeOf(Date.now())} FAILED: ${message}`);
  }
}

export function timeOf(at: number): string {
  return new Date(at).toISOString().slice(11, 23);
}
