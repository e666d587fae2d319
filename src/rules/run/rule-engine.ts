import { OFF, type ActionRunner } from '../../devices/actions.ts';
import type { Registry } from '../../devices/registry.ts';
import { Emitter } from '../../support/emitter.ts';
import { HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import { actionFor, actionsOf, actsAlike, reachOf, targetsOf } from '../actions.ts';
import type { Change, RuleStore } from '../rule-store.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { freedAt, inProgressAt, plan, type PlannedEvent } from '../planner.ts';
import { definitionOf } from '../rule-types/index.ts';
import { isStandIn } from '../targetless.ts';
import type { Action, DeviceRef, Firing, Rule } from '../types.ts';
import { iso, MINUTE_MS } from '../zone.ts';
import { Deliveries, type Delivery } from './deliveries.ts';
import { Dispatcher } from './dispatcher.ts';
import { reviseEnds } from './edited-ends.ts';
import { Ends } from './ends.ts';
import { brings, endsOf } from './planned-ends.ts';
import { Outcomes, type Result } from './outcomes.ts';
import type { Order } from './reaction-context.ts';
import { Reactions } from './reactions.ts';
import { Recovery } from './recovery.ts';
import { type RunState, RunStateFile } from './run-state.ts';
import { Scheduler } from './scheduler.ts';
import type { TargetlessRunner } from './targetless-runner.ts';

const WATCH_MS = 5000;
/** The outcome stored while an action that is not safe to repeat is being sent, in case Hearth stops then. */
const INTERRUPTED: Result = {
  outcome: 'unconfirmed',
  message: 'Hearth stopped while it sent the command, which may have been carried out and is not sent again.',
};

export interface RuleEngineOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  store: RuleStore;
  resolver: DeviceResolver;
  actionRunner: ActionRunner;
  targetless: TargetlessRunner;
  settings: { catchUpMinutes: number; staleMinutes: number };
}

/** Runs the stored rules: turns clock and device events into deliveries, and records their outcomes. */
export class RuleEngine {
  readonly scheduler: Scheduler;
  readonly outcomes: Outcomes;
  readonly reactions: Reactions;
  readonly ends: Ends;
  /** The id of a rule that has fired, or begun or ended a wait. */
  readonly news: Emitter<string>;
  /** The id of a rule whose last firing has a new result. */
  readonly results: Emitter<string>;
  private readonly options: RuleEngineOptions;
  private readonly state: RunStateFile;
  private readonly deliveries: Deliveries;
  private readonly dispatcher: Dispatcher;
  private readonly recovery: Recovery;

  constructor(options: RuleEngineOptions) {
    const { scope, storage, store, resolver, actionRunner, targetless, settings } = options;
    const staleMs = settings.staleMinutes * MINUTE_MS;
    this.options = options;
    this.news = new Emitter(scope.log);
    this.results = new Emitter(scope.log);
    this.state = new RunStateFile(scope, storage, () => this.snapshot());
    const changed = (ruleId: string, promptly: boolean): void => {
      this.state.saveSoon(promptly);
      this.news.emit(ruleId);
    };
    const last = this.state.loaded.last.filter(({ rule }) => store.rule(rule));
    this.outcomes = new Outcomes(last, (ruleId) => {
      changed(ruleId, false);
      this.results.emit(ruleId);
    });
    this.deliveries = new Deliveries({
      scope,
      resolver,
      actionRunner,
      isOutdated: (delivery) => this.isOutdated(delivery),
      onResult: (delivery, result) => this.onResult(delivery, result),
      onUnanswered: ({ rule, target }) => this.ends.mayHaveBegun(rule.id, target),
      onChange: () => this.state.saveSoon(),
      record: () => this.save(),
      recordEnds: this.state.saveAhead,
    });
    this.ends = new Ends(
      {
        scope,
        resolver,
        // A missed event may replace the end, and so comes first.
        onDue: (end) => (this.scheduler.isCatchingUp ? this.ends.retry(end, 1000) : this.dispatcher.finish(end)),
        onChange: () => this.state.saveSoon(),
      },
      this.state.loaded.ends,
    );
    const { ends, deliveries, outcomes } = this;
    this.dispatcher = new Dispatcher({
      ...{ scope, store, resolver, ends, deliveries, outcomes, targetless, staleMs },
      onResult: (step, result) => this.onResult(step, result),
    });
    this.reactions = new Reactions({
      scope,
      store,
      resolver,
      staleMs,
      ends,
      targetsOf: (rule, action) => targetsOf(rule, action, store.scenes),
      onWait: changed,
      act: (order) => scope.run(() => this.act(order)),
      decline: (rule, message) => this.note(rule, { outcome: 'skipped', message }),
    });
    this.scheduler = new Scheduler({
      scope,
      covered: this.state.loaded.covered,
      catchUpMs: settings.catchUpMinutes * MINUTE_MS,
      watchMs: WATCH_MS,
      plan: (interval) => plan(store.rules, store, interval),
      keyOf: resolver.keyOf,
      fire: (events, how) => (how === 'missed' ? this.recovery.catchUp(events) : this.fire(events)),
      record: this.state.saveNow,
      onJump: (ms) => this.onJump(ms),
    });
    this.recovery = new Recovery({
      ...{ scope, store, resolver, ends, outcomes, scheduler: this.scheduler, state: this.state },
      fire: (events) => this.fire(events),
      note: (rule, result, at) => this.note(rule, result, at),
    });
  }

  start(): void {
    const { scope, registry, store } = this.options;
    this.reactions.restore(this.state.loaded);
    for (const delivery of this.state.loaded.owed) {
      const rule = store.rule(delivery.rule);
      if (rule?.enabled) this.deliveries.restore({ ...delivery, rule });
    }
    scope.onClose(registry.on((event) => this.deliveries.handle(event)));
    scope.onClose(registry.on((event) => this.ends.handle(event)));
    scope.onClose(registry.onChoice((choice) => this.ends.noteChoice(choice)));
    scope.onClose(registry.on((event) => this.reactions.handle(event)));
    scope.onClose(store.on((change) => this.onEdit(change)));
    scope.onClose(() => this.scheduler.hasRecordedAhead && this.state.saveNow());
    this.recovery.begin(this.state.loaded.covered);
    this.scheduler.start();
    this.reactions.markWatched(registry.list());
    for (const rule of store.rules.filter(({ enabled }) => enabled)) {
      this.reactions.resume(rule);
      if (rule.type !== 'trigger') this.reactions.review(rule);
    }
  }

  /** Saves the running state now, and resolves with whether the disk took it. */
  async save(): Promise<boolean> {
    await this.state.saveNow();
    return !this.state.refused;
  }

  /** Saves the ends before what they end is switched on. It waits only briefly for the disk. */
  saveAhead(): Promise<void> {
    return this.state.saveAhead();
  }

  async trustClock(): Promise<void> {
    this.scheduler.trustClock();
    await this.state.saveNow();
  }

  /** Performs a rule's first action, once, with no second try. */
  async runNow(rule: Rule): Promise<Firing> {
    const { store, resolver, scope } = this.options;
    const now = definitionOf(rule).actionNow?.(rule, (ref) => resolver.resolve(ref)?.state ?? {});
    const action = now ?? (actionsOf(rule)[0] as Action);
    const at = iso(scope.clock.now());
    const targets = targetsOf(rule, action, store.scenes);
    const acting = this.act({ rule, action, targets, freshMs: 0, byHand: true });
    if (rule.type === 'motion-light' || rule.type === 'cycle') {
      const seconds = rule.type === 'cycle' ? rule.onSeconds : rule.seconds;
      const end = { rule: rule.id, name: rule.name, action: OFF, at: scope.clock.now() + seconds * 1000 };
      for (const target of targets) this.ends.begin({ ...end, kind: 'timed', target });
    }
    await acting;
    const firing = this.outcomes.lastOf(rule.id) ?? { at, outcome: 'done' };
    if (firing.outcome === 'failed' || firing.outcome === 'unconfirmed') {
      throw new HearthError('unreachable', firing.message ?? 'It failed.');
    }
    return firing;
  }

  private onEdit({ before, cause }: Change): void {
    const { store, resolver, scope } = this.options;
    const older = new Map(before.rules.map((rule) => [rule.id, rule]));
    const changed = before.rules.filter((rule) => !actsAlike(rule, store.rule(rule.id), resolver.keyOf));
    const ended = new Set(changed.map(({ id }) => id));
    reviseEnds(this.ends, { changed, cause, store, keyOf: resolver.keyOf, now: scope.clock.now() });
    this.deliveries.cancel(ended);
    for (const id of ended) {
      this.reactions.cancelWaits(id);
      if (!store.rule(id)) this.outcomes.forget(id);
    }
    this.scheduler.replan();
    this.reactions.markWatched(this.options.registry.list());
    const begun = store.rules.filter((rule) => rule.enabled && (ended.has(rule.id) || !older.has(rule.id)));
    for (const rule of begun) {
      this.reactions.resume(rule);
      this.reactions.review(rule);
    }
    // A window that is open when its rule begins takes effect at once, which is what "vacation mode on" means.
    const now = scope.clock.now();
    const resumed = before.breaks === store.breaks ? [] : freedAt(store, before.breaks, now);
    const inProgress = this.scheduler.clockIsSet ? [...inProgressAt(begun, store, now), ...resumed] : [];
    if (inProgress.length === 0) return;
    scope.run(this.state.saveNow);
    this.fire(inProgress);
  }

  private onJump(ms: number): void {
    this.options.scope.log.info(
      `The clock has jumped ${ms > 0 ? 'ahead' : 'back'} by ${Math.round(Math.abs(ms) / 1000)} s.`,
    );
    this.reactions.clockJumped(ms);
    this.ends.clockJumped(ms);
    this.recovery.begin(this.scheduler.covered);
  }

  private fire(events: readonly PlannedEvent[]): void {
    const { scope, store, settings } = this.options;
    for (const event of events) {
      const { rule, target, at, until: staleAt = at + settings.staleMinutes * MINUTE_MS } = event;
      if (scope.closed || event.switchesBack || !store.rule(rule.id)?.enabled) continue;
      this.outcomes.begin(rule.id, at);
      const begun = this.ends.of(rule.id, target, 'planned');
      const ends = begun && brings(event, begun) ? begun : undefined;
      const action = actionFor(event.action, target, store.scenes);
      scope.run(() =>
        this.dispatcher.dispatch({ rule, target, action, at, staleAt, ends, begins: endsOf(event, store) }),
      );
    }
    // By then the outcome is usually known, and worth keeping through a power cut.
    scope.after(1000, () => this.state.saveSoon());
  }

  private async act({ rule, action, targets, freshMs, chain, hold, byHand }: Order): Promise<void> {
    const { scope, store } = this.options;
    if (targets.length === 0) return this.note(rule, { outcome: 'failed', message: 'Its scene has been removed.' });
    const at = scope.clock.now();
    this.outcomes.begin(rule.id, at);
    const shared = { rule, at, staleAt: at + freshMs, chain, byHand };
    await Promise.all(
      targets.map((target) =>
        this.dispatcher.dispatch({
          ...shared,
          target,
          action: actionFor(action, target, store.scenes),
          begins: hold === 'begin' ? [{ kind: 'held', target, action: OFF }] : [],
          ends: hold === 'end' ? this.ends.of(rule.id, target, 'held') : undefined,
        }),
      ),
    );
  }

  private note(rule: Rule, result: Result, at = this.options.scope.clock.now()): void {
    this.outcomes.begin(rule.id, at);
    this.outcomes.report(rule.id, at, '', result);
  }

  private isOutdated({ rule: { id }, at, target }: Delivery): boolean {
    const { scope, store, resolver } = this.options;
    const own = store.rule(id);
    if (own && definitionOf(own).keepsOn) return false;
    const isSame = (ref: DeviceRef): boolean => resolver.keyOf(ref) === resolver.keyOf(target);
    // An event with conditions replaces nothing unless it fires.
    const rules = store.rules.filter((rule) => !rule.onlyIf?.length && reachOf(rule, store.scenes).some(isSame));
    return plan(rules, store, { from: at + 1, to: scope.clock.now() + 1 }).some(
      (later) => later.action.type !== 'notify' && isSame(later.target) && later.at >= Date.parse(later.rule.changedAt),
    );
  }

  private onResult({ rule: { id, name }, at, target }: Pick<Delivery, 'rule' | 'at' | 'target'>, result: Result): void {
    const { scope, resolver, store } = this.options;
    this.outcomes.report(id, at, JSON.stringify(target), result);
    if (result.outcome === 'done' || result.outcome === 'waiting') return;
    // That a device is absent has been logged already.
    const isAbsent = !isStandIn(target) && !resolver.resolve(target)?.available;
    const level = result.outcome === 'failed' && !isAbsent ? 'warn' : 'debug';
    const verb = result.outcome === 'unconfirmed' ? 'may not have reached' : 'did not reach';
    scope.log[level](`Rule "${name}" ${verb} ${resolver.nameOf(target)}. ${result.message ?? ''}`);
    const rule = store.rule(id);
    if (rule) this.reactions.reactorOf(rule)?.undelivered?.(rule, result);
  }

  private snapshot(): RunState {
    return {
      covered: this.scheduler.covered,
      ...this.reactions.waits,
      owed: this.deliveries.list().map(({ rule, target, action, at, staleAt, chain }) => {
        return { rule: rule.id, target, action, at, staleAt, chain };
      }),
      ends: this.ends.list(),
      last: this.outcomes
        .list()
        .map((last) => (this.deliveries.mayHaveActed(last.rule, last.at) ? { ...last, ...INTERRUPTED } : last)),
    };
  }
}
