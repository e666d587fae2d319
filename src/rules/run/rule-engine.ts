import { desiredBy, type ActionRunner } from '../../devices/actions.ts';
import type { Registry } from '../../devices/registry.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import { actionFor, actionsOf, actsAlike, reachOf, targetsOf } from '../actions.ts';
import type { RuleStore, Contents } from '../rule-store.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { inProgressAt, plan, type PlannedEvent } from '../planner.ts';
import { definitionOf } from '../rule-types/index.ts';
import type { Action, DeviceRef, Firing, Rule } from '../types.ts';
import { iso, MINUTE_MS } from '../zone.ts';
import { Deliveries, type Delivery } from './deliveries.ts';
import { Outcomes, type Result } from './outcomes.ts';
import type { Order } from './reaction-context.ts';
import { Reactions } from './reactions.ts';
import { type RunState, RunStateFile } from './run-state.ts';
import { Scheduler } from './scheduler.ts';

const WATCH_MS = 5000;
/** What a restart finds of an action that was on the wire, and is not safe to repeat. */
const INTERRUPTED: Result = {
  outcome: 'unconfirmed',
  message: 'Hearth stopped while it sent the command, which may have been carried out and is not sent again.',
};

export interface RuleEngineOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  book: RuleStore;
  directory: DeviceResolver;
  performer: ActionRunner;
  settings: { catchUpMinutes: number; staleMinutes: number };
}

/** Runs the rules of a book: it joins the clock's events and the devices' events to deliveries, and keeps the record. */
export class RuleEngine {
  readonly runner: Scheduler;
  readonly outcomes: Outcomes;
  readonly reactions: Reactions;
  /** The id of a rule that has fired, or begun or ended a wait. */
  readonly news: Emitter<string>;
  private readonly options: RuleEngineOptions;
  private readonly state: RunStateFile;
  private readonly deliveries: Deliveries;

  constructor(options: RuleEngineOptions) {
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
      onChange: () => this.state.saveSoon(),
      record: () => this.state.saveNow().then(() => !this.state.refused),
    });
    this.reactions = new Reactions({
      scope,
      book,
      directory,
      staleMs: settings.staleMinutes * MINUTE_MS,
      targetsOf: (rule, action) => targetsOf(rule, action, book.scenes),
      onWait: changed,
      act: (order) => scope.run(() => this.act(order)),
      decline: (rule, message) => this.note(rule, { outcome: 'skipped', message }),
    });
    this.runner = new Scheduler({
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
    this.reactions.restore(this.state.loaded);
    for (const delivery of this.state.loaded.owed) {
      const rule = book.rule(delivery.rule);
      if (rule?.enabled) this.deliveries.restore({ ...delivery, rule });
    }
    scope.onClose(registry.on((event) => this.deliveries.handle(event)));
    scope.onClose(registry.on((event) => this.reactions.handle(event)));
    scope.onClose(book.on(({ before }) => this.onEdit(before)));
    scope.onClose(() => this.runner.hasRecordedAhead && this.state.saveNow());
    this.runner.start();
    this.reactions.markWatched(registry.list());
    for (const rule of book.rules) if (rule.enabled && rule.type !== 'trigger') this.reactions.review(rule);
  }

  async trustClock(): Promise<void> {
    this.runner.trustClock();
    await this.state.saveNow();
  }

  /** Performs a rule's first action, once, with no second try. */
  async runNow(rule: Rule): Promise<Firing> {
    const { book, directory, scope } = this.options;
    const now = definitionOf(rule).actionNow?.(rule, (ref) => directory.resolve(ref)?.state ?? {});
    const action = now ?? (actionsOf(rule)[0] as Action);
    const at = iso(scope.clock.now());
    await this.act({ rule, action, targets: targetsOf(rule, action, book.scenes), freshMs: 0 });
    const firing = this.outcomes.lastOf(rule.id) ?? { at, outcome: 'done' };
    if (firing.outcome === 'failed' || firing.outcome === 'unconfirmed') {
      throw new HearthError('unreachable', firing.message ?? 'It failed.');
    }
    return firing;
  }

  private onEdit(before: Contents): void {
    const { book, directory, scope } = this.options;
    const older = new Map(before.rules.map((rule) => [rule.id, rule]));
    const changed = before.rules.filter((rule) => !actsAlike(rule, book.rule(rule.id), directory.keyOf));
    const ended = new Set(changed.map(({ id }) => id));
    this.deliveries.cancel(ended);
    for (const id of ended) {
      this.reactions.cancelWaits(id);
      if (!book.rule(id)) this.outcomes.forget(id);
    }
    this.runner.replan();
    this.reactions.markWatched(this.options.registry.list());
    const begun = book.rules.filter((rule) => rule.enabled && (ended.has(rule.id) || !older.has(rule.id)));
    for (const rule of begun) this.reactions.review(rule);
    // A window that is open when its rule begins takes effect at once, which is what "vacation mode on" means.
    const now = scope.clock.now();
    const inProgress = this.runner.clockIsSet ? inProgressAt(begun, book, now) : [];
    if (inProgress.length === 0) return;
    scope.run(this.state.saveNow);
    this.fire(inProgress);
  }

  private onJump(ms: number): void {
    this.options.scope.log.info(
      `The clock has jumped ${ms > 0 ? 'ahead' : 'back'} by ${Math.round(Math.abs(ms) / 1000)} s.`,
    );
    this.reactions.clockJumped(ms);
  }

  /** A disk that takes no record now may have lost that of a toggle or a door's pulse too, which must not be repeated. */
  private catchUp(events: readonly PlannedEvent[]): void {
    const { directory, book } = this.options;
    const isUnsafe = ({ action, target }: PlannedEvent): boolean => {
      if (!this.state.refused) return false;
      const device = directory.resolve(target);
      const own = actionFor(action, target, book.scenes);
      return action.type === 'toggle' || device?.isRepeatable(desiredBy(own, device)) === false;
    };
    this.fire(events.filter((event) => !isUnsafe(event)));
    for (const { rule, action } of events.filter(isUnsafe)) {
      const verb = action.type === 'toggle' ? 'toggled' : 'fired';
      this.note(rule, { outcome: 'skipped', message: `It may have ${verb} already, and the disk keeps no record.` });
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
    const isSame = (ref: DeviceRef): boolean => directory.keyOf(ref) === directory.keyOf(target);
    const rules = book.rules.filter((rule) => reachOf(rule, book.scenes).some(isSame));
    return plan(rules, book, { from: at + 1, to: scope.clock.now() + 1 }).some(
      (later) => later.action.type !== 'notify' && isSame(later.target) && later.at >= Date.parse(later.rule.changedAt),
    );
  }

  private onResult({ rule, at, target }: Delivery, result: Result): void {
    const { scope, directory } = this.options;
    this.outcomes.report(rule.id, at, JSON.stringify(target), result);
    if (result.outcome === 'done' || result.outcome === 'waiting') return;
    // An absent device has had its one log line.
    const level = result.outcome === 'failed' && directory.resolve(target)?.available ? 'warn' : 'debug';
    const verb = result.outcome === 'unconfirmed' ? 'may not have reached' : 'did not reach';
    scope.log[level](`Rule "${rule.name}" ${verb} ${directory.nameOf(target)}. ${result.message ?? ''}`);
    this.reactions.reactorOf(rule)?.undelivered?.(rule, result);
  }

  private snapshot(): RunState {
    return {
      covered: this.runner.covered,
      ...this.reactions.waits,
      owed: this.deliveries.list().map(({ rule, target, action, at, staleAt, chain }) => {
        return { rule: rule.id, target, action, at, staleAt, chain };
      }),
      last: this.outcomes
        .list()
        .map((last) => (this.deliveries.mayHaveActed(last.rule, last.at) ? { ...last, ...INTERRUPTED } : last)),
    };
  }
}
