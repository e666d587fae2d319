import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Contents } from '../rule-store.ts';
import { append } from '../lists.ts';
import { type Cycles, findCycles } from '../review/cycles.ts';
import type { DeviceRef, Rule } from '../types.ts';
import { AlwaysOn } from './always-on.ts';
import type { ReactionContext } from './reaction-context.ts';
import type { RunState } from './run-state.ts';
import { Timers } from './timers.ts';
import { Triggers } from './triggers.ts';

/** Longer than one write takes. */
const REVIEW_AFTER_MS = 7000;

type Waits = Pick<RunState, 'timers' | 'triggers'>;

interface Index {
  contents: Contents;
  revision: number;
  /** The enabled rules that watch each device. */
  watchers: Map<string, Rule[]>;
  cycles: Cycles;
}

/** Brings each device's events to the timers, triggers and Always on rules that watch it. */
export class Reactions {
  readonly timers: Timers;
  readonly triggers: Triggers;
  private readonly context: ReactionContext;
  private readonly alwaysOn: AlwaysOn;
  private indexed?: Index;

  constructor(context: ReactionContext, staleMs: number) {
    this.context = context;
    this.timers = new Timers(context);
    this.triggers = new Triggers(context, () => this.index.cycles, staleMs);
    this.alwaysOn = new AlwaysOn(context, (rule) => this.review(rule));
  }

  /** For the disk. */
  get waits(): Waits {
    return { timers: this.timers.countdowns.list(), triggers: this.triggers.countdowns.list() };
  }

  restore({ timers, triggers }: Waits): void {
    const { book } = this.context;
    for (const each of timers) if (book.rule(each.rule)?.enabled) this.timers.countdowns.restore(each);
    for (const each of triggers) if (book.rule(each.rule)?.enabled) this.triggers.countdowns.restore(each);
  }

  handle(event: DeviceEvent): void {
    if (event.type === 'added' || event.type === 'described') this.markWatched([event.device]);
    if (event.type !== 'state' && event.type !== 'press' && event.type !== 'availability') return;
    for (const rule of this.index.watchers.get(event.device.id) ?? []) {
      if (rule.type === 'trigger') this.triggers.handle(rule, event);
      else if (rule.type === 'timer') this.timers.handle(rule, event);
      else this.alwaysOn.handle(rule, event);
    }
  }

  /** Has a rule look at its devices as they are now. */
  review(rule: Rule): void {
    for (const ref of watchedBy(rule)) {
      const device = this.context.directory.resolve(ref);
      if (!device?.available) continue;
      if (rule.type === 'trigger') this.triggers.review(rule, device);
      else if (rule.type === 'timer') this.timers.review(rule, device);
      else this.alwaysOn.review(rule, device);
    }
  }

  reviewLater({ id }: Rule): void {
    const { scope, book } = this.context;
    scope.after(REVIEW_AFTER_MS, () => {
      const rule = book.rule(id);
      if (rule?.enabled) this.review(rule);
    });
  }

  markWatched(devices: readonly Device[]): void {
    for (const device of devices) {
      device.closelyWatched = this.index.watchers.get(device.id)?.some(({ type }) => type === 'always-on') === true;
    }
  }

  cancelWaits(ruleId: string): void {
    this.timers.countdowns.cancelRule(ruleId);
    this.triggers.countdowns.cancelRule(ruleId);
  }

  clockJumped(ms: number): void {
    this.timers.countdowns.clockJumped(ms);
    this.triggers.countdowns.clockJumped(ms);
  }

  private get index(): Index {
    const { book, directory } = this.context;
    const { contents } = book;
    if (this.indexed?.contents === contents && this.indexed.revision === directory.revision) return this.indexed;
    const watchers = new Map<string, Rule[]>();
    for (const rule of book.rules) {
      if (rule.enabled) for (const ref of watchedBy(rule)) append(watchers, directory.keyOf(ref), rule);
    }
    const cycles = findCycles(book.rules, book.scenes, directory.keyOf);
    return (this.indexed = { contents, revision: directory.revision, watchers, cycles });
  }
}

function watchedBy(rule: Rule): DeviceRef[] {
  if (rule.type === 'trigger') return [rule.source];
  return rule.type === 'timer' || rule.type === 'always-on' ? rule.targets : [];
}
