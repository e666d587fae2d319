import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Registry } from '../../devices/registry.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import { actionFor, actionsOf, actsAlike, targetsOf } from '../actions.ts';
import type { Book, Contents } from '../book.ts';
import { isActive, reactionTo } from '../conditions.ts';
import type { Directory } from '../directory.ts';
import { append } from '../lists.ts';
import { inProgressAt, plan, type PlannedEvent } from '../planner.ts';
import { type Cycles, findCycles } from '../review/cycles.ts';
import type { Action, Firing, Rule } from '../types.ts';
import { iso, MINUTE_MS } from '../zone.ts';
import { AlwaysOn } from './always-on.ts';
import { Deliveries, type Delivery } from './deliveries.ts';
import { Outcomes, type Result } from './outcomes.ts';
import type { Performer } from './performer.ts';
import type { Order, ReactionContext } from './reaction.ts';
import { type RunState, RunStateFile } from './run-state.ts';
import { Runner } from './runner.ts';
import { Timers } from './timers.ts';
import { Triggers } from './triggers.ts';

const WATCH_MS = 5000;

export interface EngineOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  book: Book;
  directory: Directory;
  performer: Performer;
  settings: { catchUpMinutes: number; staleMinutes: number };
}

interface Index {
  contents: Contents;
  revision: number;
  /** The enabled rules that watch each device. */
  watchers: Map<string, Rule[]>;
  cycles: Cycles;
}

/** Runs the rules of a book: it joins the clock's events and the devices' events to deliveries, and keeps the record. */
export class Engine {
  readonly runner: Runner;
  readonly outcomes: Outcomes;
  readonly timers: Timers;
  readonly triggers: Triggers;
  /** The id of a rule that has fired, or begun or ended a wait. */
  readonly news: Emitter<string>;
  private readonly options: EngineOptions;
  private readonly state: RunStateFile;
  private readonly deliveries: Deliveries;
  private readonly alwaysOn: AlwaysOn;
  private indexed?: Index;

  constructor(options: EngineOptions) {
    const { scope, storage, book, directory, performer, settings } = options;
    this.options = options;
    this.news = new Emitter(scope.log);
    this.state = new RunStateFile(scope, storage, () => this.snapshot());
    const changed = (ruleId: string, promptly: boolean): void => {
      this.state.saveSoon(promptly);
      this.news.emit(ruleId);
    };
    const last = this.state.loaded.last.filter(({ rule }) => book.rule(rule));
    this.outcomes = new Outcomes(last, (ruleId) => changed(ruleId, false));
    this.deliveries = new Deliveries({
      scope,
      directory,
      performer,
      isOutdated: (delivery) => this.isOutdated(delivery),
      onResult: (delivery, result) => this.onResult(delivery, result),
      onOwed: () => this.state.saveSoon(),
    });
    const context: ReactionContext = {
      scope,
      book,
      directory,
      onWait: changed,
      review: (rule) => this.review(rule),
      act: (order) => scope.run(() => this.act(order)),
      decline: (rule, message) => this.note(rule, { outcome: 'skipped', message }),
    };
    this.timers = new Timers(context);
    this.triggers = new Triggers(context, () => this.index.cycles, settings.staleMinutes * MINUTE_MS);
    this.alwaysOn = new AlwaysOn(context);
    this.runner = new Runner({
      scope,
      covered: this.state.loaded.covered,
      catchUpMs: settings.catchUpMinutes * MINUTE_MS,
      watchMs: WATCH_MS,
      plan: (interval) => plan(book.rules, book, interval),
      keyOf: directory.keyOf,
      fire: (events, how) => (how === 'missed' ? this.catchUp(events) : this.fire(events)),
      record: this.state.saveNow,
      onJump: (ms) => this.onJump(ms),
    });
  }

  start(): void {
    const { scope, registry, book } = this.options;
    const { timers, triggers, owed } = this.state.loaded;
    for (const each of timers) if (book.rule(each.rule)?.enabled) this.timers.countdowns.restore(each);
    for (const each of triggers) if (book.rule(each.rule)?.enabled) this.triggers.countdowns.restore(each);
    for (const delivery of owed) {
      const rule = book.rule(delivery.rule);
      if (rule?.enabled) this.deliveries.restore({ ...delivery, rule });
    }
    scope.onClose(registry.on((event) => this.onDeviceEvent(event)));
    scope.onClose(book.on(({ before }) => this.onEdit(before)));
    scope.onClose(() => this.runner.hasRecordedAhead && this.state.saveNow());
    this.runner.start();
    this.markWatched(registry.list());
    for (const rule of book.rules) if (rule.enabled && rule.type !== 'trigger') this.review(rule);
  }

  async trustClock(): Promise<void> {
    this.runner.trustClock();
    await this.state.saveNow();
  }

  /** Performs a rule's first action, once, with no second try. */
  async runNow(rule: Rule): Promise<Firing> {
    const { book, directory, scope } = this.options;
    const active = rule.type === 'trigger' && isActive(rule, directory.resolve(rule.source)?.state ?? {}) === true;
    const action = rule.type === 'trigger' ? reactionTo(rule, active) : (actionsOf(rule)[0] as Action);
    const at = iso(scope.clock.now());
    await this.act({ rule, action, targets: targetsOf(rule, action, book.scenes), freshMs: 0 });
    const firing = this.outcomes.lastOf(rule.id) ?? { at, outcome: 'done' };
    if (firing.outcome === 'failed') throw new HearthError('unreachable', firing.message ?? 'It failed.');
    return firing;
  }

  private get index(): Index {
    const { book, directory } = this.options;
    const { contents } = book;
    if (this.indexed?.contents === contents && this.indexed.revision === directory.revision) return this.indexed;
    const watchers = new Map<string, Rule[]>();
    for (const rule of book.rules) {
      if (!rule.enabled) continue;
      const isWatching = rule.type === 'timer' || rule.type === 'always-on';
      for (const ref of rule.type === 'trigger' ? [rule.source] : isWatching ? rule.targets : []) {
        append(watchers, directory.keyOf(ref), rule);
      }
    }
    const cycles = findCycles(book.rules, book.scenes, directory.keyOf);
    return (this.indexed = { contents, revision: directory.revision, watchers, cycles });
  }

  private onDeviceEvent(event: DeviceEvent): void {
    this.deliveries.handle(event);
    if (event.type === 'added' || event.type === 'described') this.markWatched([event.device]);
    if (event.type !== 'state' && event.type !== 'press' && event.type !== 'availability') return;
    for (const rule of this.index.watchers.get(event.device.id) ?? []) {
      if (rule.type === 'trigger') this.triggers.handle(rule, event);
      else if (rule.type === 'timer') this.timers.handle(rule, event);
      else this.alwaysOn.handle(rule, event);
    }
  }

  private onEdit(before: Contents): void {
    const { book, directory, scope } = this.options;
    const older = new Map(before.rules.map((rule) => [rule.id, rule]));
    const changed = before.rules.filter((rule) => !actsAlike(rule, book.rule(rule.id), directory.keyOf));
    const ended = new Set(changed.map(({ id }) => id));
    this.deliveries.cancel(ended);
    for (const id of ended) {
      this.timers.countdowns.cancelRule(id);
      this.triggers.countdowns.cancelRule(id);
      if (!book.rule(id)) this.outcomes.forget(id);
    }
    this.runner.replan();
    this.markWatched(this.options.registry.list());
    const begun = book.rules.filter((rule) => rule.enabled && (ended.has(rule.id) || !older.has(rule.id)));
    for (const rule of begun) this.review(rule);
    // A window that is open when its rule begins takes effect at once, which is what "vacation mode on" means.
    const now = scope.clock.now();
    const inProgress = this.runner.clockIsSet ? inProgressAt(begun, book, now) : [];
    if (inProgress.length === 0) return;
    scope.run(this.state.saveNow);
    this.fire(inProgress);
  }

  private markWatched(devices: readonly Device[]): void {
    for (const device of devices) {
      device.closelyWatched = this.index.watchers.get(device.id)?.some(({ type }) => type === 'always-on') === true;
    }
  }

  /** Looks at a rule's devices as they are now. */
  private review(rule: Rule): void {
    for (const ref of rule.type === 'trigger' ? [rule.source] : rule.targets) {
      const device = this.options.directory.resolve(ref);
      if (!device?.available) continue;
      if (rule.type === 'timer') this.timers.review(rule, device);
      else if (rule.type === 'trigger') this.triggers.review(rule, device);
      else if (rule.type === 'always-on') this.alwaysOn.review(rule, device);
    }
  }

  private onJump(ms: number): void {
    this.options.scope.log.info(
      `The clock has jumped ${ms > 0 ? 'ahead' : 'back'} by ${Math.round(Math.abs(ms) / 1000)} s.`,
    );
    this.timers.countdowns.clockJumped(ms);
    this.triggers.countdowns.clockJumped(ms);
  }

  /** A disk that takes no record now may have lost that of a toggle too, and a second toggle would undo the first. */
  private catchUp(events: readonly PlannedEvent[]): void {
    const isUnsafe = ({ action }: PlannedEvent): boolean => this.state.refused && action.type === 'toggle';
    this.fire(events.filter((event) => !isUnsafe(event)));
    for (const { rule } of events.filter(isUnsafe)) {
      this.note(rule, { outcome: 'skipped', message: 'It may have toggled already, and the disk keeps no record.' });
    }
  }

  private fire(events: readonly PlannedEvent[]): void {
    const { scope, book, settings } = this.options;
    for (const { rule, target, action, at, until = at + settings.staleMinutes * MINUTE_MS } of events) {
      if (scope.closed || !book.rule(rule.id)?.enabled) continue;
      this.outcomes.begin(rule.id, at);
      const delivery = { rule, target, action: actionFor(action, target, book.scenes), at, staleAt: until };
      scope.run(() => this.deliveries.send(delivery));
    }
    // By then the outcome is usually known, and worth keeping through a power cut.
    scope.after(1000, () => this.state.saveSoon());
  }

  private async act({ rule, action, targets, freshMs, chain }: Order): Promise<void> {
    const { scope, book } = this.options;
    if (targets.length === 0) return this.note(rule, { outcome: 'failed', message: 'Its scene has been removed.' });
    const at = scope.clock.now();
    this.outcomes.begin(rule.id, at);
    await Promise.all(
      targets.map((target) => {
        const own = actionFor(action, target, book.scenes);
        return this.deliveries.send({ rule, target, action: own, at, staleAt: at + freshMs, chain });
      }),
    );
  }

  private note(rule: Rule, result: Result): void {
    const at = this.options.scope.clock.now();
    this.outcomes.begin(rule.id, at);
    this.outcomes.report(rule.id, at, '', result);
  }

  private isOutdated({ at, target }: Delivery): boolean {
    const { scope, book, directory } = this.options;
    return plan(book.rules, book, { from: at + 1, to: scope.clock.now() + 1 }).some(
      (later) =>
        later.action.type !== 'notify' &&
        directory.keyOf(later.target) === directory.keyOf(target) &&
        later.at >= Date.parse(later.rule.changedAt),
    );
  }

  private onResult({ rule, at, target }: Delivery, result: Result): void {
    const { scope, directory, book } = this.options;
    this.outcomes.report(rule.id, at, JSON.stringify(target), result);
    if (result.outcome === 'done' || result.outcome === 'waiting') return;
    // An absent device has had its one log line.
    const level = result.outcome === 'failed' && directory.resolve(target)?.available ? 'warn' : 'debug';
    scope.log[level](`Rule "${rule.name}" did not reach ${directory.nameOf(target)}. ${result.message ?? ''}`);
    // A device that a timer has let go of is timed afresh.
    if (rule.type === 'timer' && book.rule(rule.id) === rule) this.review(rule);
  }

  private snapshot(): RunState {
    return {
      covered: this.runner.covered,
      timers: this.timers.countdowns.list(),
      triggers: this.triggers.countdowns.list(),
      owed: this.deliveries.list().map(({ rule, target, action, at, staleAt, chain }) => {
        return { rule: rule.id, target, action, at, staleAt, chain };
      }),
      last: this.outcomes.list(),
    };
  }
}
