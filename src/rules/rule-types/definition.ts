import type * as z from 'zod';
import type { DeviceState } from '../../devices/state.ts';
import type { Almanac } from '../almanac.ts';
import type { Span } from '../periods.ts';
import type { ReactionContext, Reactor } from '../run/reaction-context.ts';
import type { Phrases } from '../sentence.ts';
import type { Action, DeviceRef, Stored, TriggerAction } from '../types.ts';

/** Takes the events that a rule plans for one span. `until` is how long the device should stay that way. */
export interface SpanEvents {
  /** When a start that is planned for `at` happens, given skips and pauses. If it does not, neither does its end. */
  begins: (at: number, until?: number) => number | undefined;
  all: (edge: 'start' | 'end', action: Action, until?: number) => void;
  one: (target: DeviceRef, at: number, action: Action, until?: number) => void;
}

/** Which events are wanted. A rule may plan more, but one with very many should not. */
export interface Wanted {
  from: number;
  to: number;
  /** Only this many moments from `from` on. */
  moments?: number;
  /** For a chart or a review, which need not have every event. */
  outline?: boolean;
}

/** All that differs between rule types. One that follows the clock has `plan`; one that follows devices, `reactor`. */
export interface RuleDefinition<Draft> {
  schema: z.ZodType<Draft>;
  /** Checks that involve several fields. */
  check?(rule: Draft, fault: (key: string, message: string) => void): void;
  /** Everything that the rule may do, its first action first. */
  actions(rule: Draft): [TriggerAction, ...TriggerAction[]];
  /** What "run now" does, if that is not the first action. */
  actionNow?(rule: Draft, stateOf: (ref: DeviceRef) => DeviceState): Action;
  /** The rule with `convert` applied to each action that the user can choose. */
  mapActions?(rule: Draft, convert: <Given extends TriggerAction>(action: Given) => Given): Draft;
  /** The rule's sentence, without capital or full stop. */
  describe(rule: Draft, say: Phrases): string;
  /** Why the rule will not fire, apart from its days, its scene and the sun. */
  obstacle?(rule: Draft, almanac: Almanac, from: number): string | undefined;
  plan?(rule: Draft, span: Span, events: SpanEvents, wanted: Wanted): void;
  /** The devices whose events go to the reactor. */
  watches?(rule: Draft): DeviceRef[];
  /** Called once, for all rules of the type. */
  reactor?(context: ReactionContext): Reactor<Draft & Stored>;
  /** The rule holds its devices on, whatever other rules plan. */
  keepsOn?: true;
}
