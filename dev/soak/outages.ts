import { STORAGE_RETRY_MS } from '../../src/support/storage.ts';

/** For a write to reach the disk on a busy machine. */
const WRITE_MS = 3000;

interface Outage {
  from: number;
  to: number;
}

/** When Homebridge was stopped and when its disk failed, which decides what it can be expected to remember. */
export class Outages {
  private readonly stops: (Outage & { isOrderly: boolean })[] = [];
  private readonly diskFaults: Outage[] = [];

  /** Homebridge is being asked to stop, so its words about that are no sign of a crash. */
  get isStopping(): boolean {
    return this.stops.at(-1)?.to === Infinity;
  }

  /** Returns the function that marks the end. */
  beginStop(isOrderly: boolean): () => void {
    return begin(this.stops, { from: Date.now(), to: Infinity, isOrderly });
  }

  beginDiskFault(): () => void {
    return begin(this.diskFaults, { from: Date.now(), to: Infinity });
  }

  /** Whether the disk refused what happened at `at`, and Homebridge was stopped before it could be saved. */
  mayHaveLost(at: number): boolean {
    let savedBy = at + WRITE_MS;
    for (const { from, to } of this.diskFaults) {
      if (from <= savedBy && to >= at - WRITE_MS) savedBy = to + STORAGE_RETRY_MS + WRITE_MS;
    }
    return savedBy !== at + WRITE_MS && this.stops.some(({ from, to }) => to >= at - WRITE_MS && from <= savedBy);
  }

  /** Whether Homebridge was killed before it could save what happened at `at`. */
  wasKilledAt(at: number): boolean {
    return this.stops.some(({ from, to, isOrderly }) => !isOrderly && to >= at - WRITE_MS && from <= at + WRITE_MS);
  }

  /** Whether what was in memory at `at` has been written, by something that is saved each `slotMs` and at shutdown. */
  hasSaved(at: number, slotMs: number): boolean {
    const stop = this.stops.find(({ to }) => to >= at);
    const slotEnd = Math.ceil(at / slotMs) * slotMs;
    const ranOn = slotEnd + WRITE_MS < (stop?.from ?? Date.now());
    if (ranOn && this.diskWorked({ from: slotEnd, to: slotEnd + WRITE_MS })) return true;
    return stop !== undefined && stop.isOrderly && stop.from >= at && stop.to < Infinity && this.diskWorked(stop);
  }

  private diskWorked({ from, to }: Outage): boolean {
    return !this.diskFaults.some((fault) => fault.from <= to && fault.to >= from);
  }
}

function begin<Kind extends Outage>(list: Kind[], outage: Kind): () => void {
  list.push(outage);
  return () => void (outage.to = Date.now());
}
