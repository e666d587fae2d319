import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Scope } from '../../support/scope.ts';
import type { Cycles } from '../review/cycles.ts';
import type { RuleStore } from '../rule-store.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import type { Action, DeviceRef, Rule } from '../types.ts';
import type { Countdowns } from './countdowns.ts';
import type { Ends } from './ends.ts';
import type { Result } from './outcomes.ts';

export interface Order {
  rule: Rule;
  action: Action;
  targets: readonly DeviceRef[];
  /** For how long a device that is away should still get it. */
  freshMs: number;
  chain?: string[];
  /** `begin`: the devices stay on until a sensor lets go. `end`: it has, which concerns only those that the rule holds. */
  hold?: 'begin' | 'end';
  byHand?: boolean;
}

export interface NextEvent {
  at: number;
  target: DeviceRef;
  action: Action;
}

/** Runs the rules of one type that follows devices. */
export interface Reactor<Own> {
  /** They are stored, restored and cancelled along with their rules. */
  countdowns?: Countdowns;
  handle(rule: Own, event: DeviceEvent): void;
  /** Looks at an available device as it is now, as when the rule begins. */
  review(rule: Own, device: Device): void;
  /** Picks up what the rule has begun or is waiting for, after a start or an edit. */
  resume?(rule: Own): void;
  /** A device that the rule watches has been removed, and will report nothing more. */
  lost?(rule: Own): void;
  /** An action of the rule has failed or was skipped. */
  undelivered?(rule: Own, result: Result): void;
  /** What the rule will do when its countdown ends. */
  next?(rule: Own): NextEvent | undefined;
}

/** What a reactor gets from the rule engine. */
export interface ReactionContext {
  scope: Scope;
  store: RuleStore;
  resolver: DeviceResolver;
  staleMs: number;
  ends: Ends;
  cycles: () => Cycles;
  targetsOf: (rule: Rule, action: Action) => DeviceRef[];
  /** Calls the reactor's `review` for each device that the rule watches. */
  review: (rule: Rule) => void;
  act: (order: Order) => void;
  /** Notes that a rule would have acted, and why it did not. */
  decline: (rule: Rule, reason: string) => void;
  /** A rule's countdowns have changed. `promptly` asks for that to be saved at once. */
  onWait: (ruleId: string, promptly: boolean) => void;
}
