import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Contents } from '../rule-store.ts';
import { append } from '../lists.ts';
import { type Cycles, findCycles } from '../review/cycles.ts';
import { definitionOf, RULE_TYPES } from '../rule-types/index.ts';
import type { Rule, RuleType } from '../types.ts';
import type { Countdowns } from './countdowns.ts';
import type { ReactionContext, Reactor } from './reaction-context.ts';
import type { RunState } from './run-state.ts';

type Waits = Pick<RunState, 'timers' | 'triggers'>;

interface Index {
  contents: Contents;
  revision: number;
  /** The enabled rules that watch each device. */
  watchers: Map<string, Rule[]>;
  cycles: Cycles;
}

/** Brings each device's events to the rules that watch it. */
export class Reactions {
  private readonly context: ReactionContext;
  private readonly reactors = new Map<RuleType, Reactor<Rule> | undefined>();
  private indexed?: Index;

  constructor(context: Omit<ReactionContext, 'cycles' | 'review'>) {
    this.context = { ...context, cycles: () => this.index.cycles, review: (rule) => this.review(rule) };
    for (const type of Object.keys(RULE_TYPES) as RuleType[]) {
      this.reactors.set(type, definitionOf({ type }).reactor?.(this.context));
    }
  }

  /** The countdowns, as they are stored. */
  get waits(): Waits {
    const waits: Waits = { timers: [], triggers: [] };
    for (const [type, reactor] of this.reactors) {
      waits[listFor(type)] = waits[listFor(type)].concat(reactor?.countdowns?.list() ?? []);
    }
    return waits;
  }

  restore(waits: Waits): void {
    for (const list of ['timers', 'triggers'] as const) {
      for (const countdown of waits[list]) {
        const rule = this.context.store.rule(countdown.rule);
        if (rule?.enabled && listFor(rule.type) === list) this.reactorOf(rule)?.countdowns?.restore(countdown);
      }
    }
  }

  reactorOf({ type }: Rule): Reactor<Rule> | undefined {
    return this.reactors.get(type);
  }

  handle(event: DeviceEvent): void {
    if (event.type === 'added' || event.type === 'described') this.markWatched([event.device]);
    if (event.type === 'removed') return this.noteRemoval(event.device);
    if (event.type !== 'state' && event.type !== 'press' && event.type !== 'availability') return;
    for (const rule of this.index.watchers.get(event.device.id) ?? []) this.reactorOf(rule)?.handle(rule, event);
  }

  /** Has a rule look at its devices as they are now. */
  review(rule: Rule): void {
    for (const ref of definitionOf(rule).watches?.(rule) ?? []) {
      const device = this.context.resolver.resolve(ref);
      if (device?.available) this.reactorOf(rule)?.review(rule, device);
    }
  }

  resume(rule: Rule): void {
    this.reactorOf(rule)?.resume?.(rule);
  }

  markWatched(devices: readonly Device[]): void {
    for (const device of devices) {
      device.closelyWatched = this.index.watchers.get(device.id)?.some((rule) => definitionOf(rule).keepsOn) === true;
    }
  }

  cancelWaits(ruleId: string): void {
    for (const countdowns of this.countdowns) countdowns.cancelRule(ruleId);
  }

  clockJumped(ms: number): void {
    for (const countdowns of this.countdowns) countdowns.clockJumped(ms);
  }

  private noteRemoval({ id }: Device): void {
    const { scope, store } = this.context;
    for (const rule of this.index.watchers.get(id) ?? []) {
      // A device is still listed while its removal is announced.
      scope.after(0, () => store.rule(rule.id) === rule && this.reactorOf(rule)?.lost?.(rule));
    }
  }

  private get countdowns(): Countdowns[] {
    return [...this.reactors.values()].flatMap((reactor) => reactor?.countdowns ?? []);
  }

  private get index(): Index {
    const { store, resolver } = this.context;
    const { contents } = store;
    if (this.indexed?.contents === contents && this.indexed.revision === resolver.revision) return this.indexed;
    const watchers = new Map<string, Rule[]>();
    for (const rule of store.rules.filter(({ enabled }) => enabled)) {
      for (const key of new Set(definitionOf(rule).watches?.(rule).map(resolver.keyOf))) append(watchers, key, rule);
    }
    const cycles = findCycles(store.rules, store.scenes, resolver.keyOf);
    return (this.indexed = { contents, revision: resolver.revision, watchers, cycles });
  }
}

/** The stored file has one list for the countdowns of triggers, and one for all others. */
function listFor(type: RuleType): keyof Waits {
  return type === 'trigger' ? 'triggers' : 'timers';
}
