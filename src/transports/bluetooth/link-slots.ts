import type { Timer } from '../../support/clock.ts';
import { withDeadline } from '../../support/deadline.ts';
import { codeOf, HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';

/** How long a link must be unused before it is released for a waiting command, and for a poll. */
const IDLE_FOR_WAITER_MS = 300;
const IDLE_FOR_BACKGROUND_MS = 1000;
/** A link that is never idle, such as one that shows an effect, is released for a waiter after this long. */
const TURN_MS = 3000;
const WAIT_WITHIN_MS = 20_000;
/** Short, because a write to the same device waits behind it. */
const BACKGROUND_WAIT_MS = 2000;
const REVIEW_EVERY_MS = 100;

export interface Occupant {
  readonly open: boolean;
  readonly held: boolean;
  readonly openedAt: number;
  readonly usedAt: number;
  release(): void;
}

export interface Slot {
  occupant?: Occupant;
  free(): void;
}

interface Waiter {
  background: boolean;
  grant: (slot: Slot) => void;
}

/** Shares the adapter's links: first come, first served. The longest unused link is released to make room. */
export class LinkSlots {
  /** Lowered when the adapter turns out to allow fewer links. */
  limit: number;
  private readonly scope: Scope;
  private readonly remedy: string;
  private readonly taken = new Set<Slot>();
  private waiters: Waiter[] = [];
  private nextReview?: Timer;

  constructor(scope: Scope, limit: number, remedy = 'raise "bluetooth.maxLinks" if the adapter allows') {
    this.remedy = remedy;
    this.scope = scope;
    this.limit = limit;
  }

  get used(): number {
    return this.taken.size;
  }

  /** The slots that have a link, not counting those that are still connecting. */
  get occupied(): number {
    return [...this.taken].filter(({ occupant }) => occupant).length;
  }

  async take(background: boolean, signal: AbortSignal): Promise<Slot> {
    const message = `All ${this.limit} Bluetooth connections are in use; ${this.remedy}.`;
    const ms = background ? BACKGROUND_WAIT_MS : WAIT_WITHIN_MS;
    let granted: Slot | undefined;
    let waiter: Waiter | undefined;
    try {
      return await withDeadline({ clock: this.scope.clock, ms, signal, message }, () => {
        return new Promise<Slot>((resolve) => {
          waiter = { background, grant: (slot) => resolve((granted = slot)) };
          this.waiters = [...this.waiters, waiter].sort((a, b) => Number(a.background) - Number(b.background));
          this.review();
        });
      });
    } catch (error) {
      this.waiters = this.waiters.filter((each) => each !== waiter);
      granted?.free();
      throw codeOf(error) === 'timeout' ? new HearthError('conflict', message) : error;
    }
  }

  private review(): void {
    this.nextReview?.cancel();
    while (this.taken.size < this.limit && this.waiters.length > 0) {
      const slot: Slot = {
        free: () => {
          if (this.taken.delete(slot)) this.review();
        },
      };
      this.taken.add(slot);
      this.waiters.shift()?.grant(slot);
    }
    if (this.waiters.length === 0) return;

    const now = this.scope.clock.monotonic();
    const occupants = [...this.taken].flatMap(({ occupant }) => occupant ?? []).sort((a, b) => a.usedAt - b.usedAt);
    const leaving = occupants.filter(({ open }) => !open).length;
    for (const { background } of this.waiters.slice(leaving)) {
      const idleFor = background ? IDLE_FOR_BACKGROUND_MS : IDLE_FOR_WAITER_MS;
      const candidates = occupants.filter(({ open, held }) => open && !held);
      const idle = candidates.find(({ usedAt }) => now - usedAt >= idleFor);
      const [oldest] = candidates.toSorted((a, b) => a.openedAt - b.openedAt);
      const overdue = !background && oldest && now - oldest.openedAt >= TURN_MS ? oldest : undefined;
      (idle ?? overdue)?.release();
    }
    this.nextReview = this.scope.after(REVIEW_EVERY_MS, () => this.review());
  }
}
