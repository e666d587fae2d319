import type { Scope } from '../../support/scope.ts';
import type { Book } from '../book.ts';
import type { Directory } from '../directory.ts';
import type { Action, DeviceRef, Rule } from '../types.ts';

export interface Order {
  rule: Rule;
  action: Action;
  targets: readonly DeviceRef[];
  /** For how long a device that is away should still get it. */
  freshMs: number;
  chain?: string[];
}

/** What the rules that answer to devices, rather than to the clock, are built from. */
export interface ReactionContext {
  scope: Scope;
  book: Book;
  directory: Directory;
  act: (order: Order) => void;
  /** Has a rule look at its devices as they are now. */
  review: (rule: Rule) => void;
  /** Notes that a rule would have acted, and why it did not. */
  decline: (rule: Rule, reason: string) => void;
  /** A rule's countdowns have changed. `promptly` asks for that to be saved at once. */
  onWait: (ruleId: string, promptly: boolean) => void;
}

/** Counts each key's uses in the last minute. */
export class RateLimit {
  private readonly perMinute: number;
  private readonly uses = new WeakMap<object, number[]>();

  constructor(perMinute: number) {
    this.perMinute = perMinute;
  }

  allows(key: object, monotonic: number): boolean {
    const recent = (this.uses.get(key) ?? []).filter((at) => monotonic - at < 60_000);
    this.uses.set(key, recent);
    if (recent.length >= this.perMinute) return false;
    recent.push(monotonic);
    return true;
  }
}
