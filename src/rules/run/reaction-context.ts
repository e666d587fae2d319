import type { Scope } from '../../support/scope.ts';
import type { RuleStore } from '../rule-store.ts';
import type { DeviceResolver } from '../device-resolver.ts';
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
  book: RuleStore;
  directory: DeviceResolver;
  act: (order: Order) => void;
  /** Notes that a rule would have acted, and why it did not. */
  decline: (rule: Rule, reason: string) => void;
  /** A rule's countdowns have changed. `promptly` asks for that to be saved at once. */
  onWait: (ruleId: string, promptly: boolean) => void;
}
