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
import { isTargetless } from '../targetless.ts';
import type { Action, DeviceRef, Firing, Rule } from '../types.ts';
import { iso, MINUTE_MS } from '../zone.ts';
import { Deliveries, type Delivery } from './deliveries.ts';
import { Outcomes, type Result } from './outcomes.ts';
import type { Order } from './reaction-context.ts';
import { Reactions } from './reactions.ts';
import { type RunState, RunStateFile } from './run-state.ts';
import { Scheduler } from './scheduler.ts';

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
  settings: { catchUpMinutes: number; staleMinutes: number };
}

/** Runs the stored rules: turns clock and device events into deliveries, and records their outcomes. */
export class RuleEngine {
  readonly scheduler: Scheduler;
  readonly outcomes: Outcomes;
  readonly reactions: Reactions;
  /** The id of a rule that has fired, or begun or ended a wait. */
  readonly news: Emitter<string>;
  private readonly options: RuleEngineOptions;
  private readonly state: RunStateFile;
  private readonly deliveries: Deliveries;

  constructor(options: RuleEngineOptions) {
    const { scope, storage, store, resolver, actionRunner, settings } = options;
    this.options = options;
    this.news = new Emitter(scope.log);
    this.state = new RunStateFile(scope, storage, () => this.snapshot());
    const changed = (ruleId: string, promptly: boolean): void => {
      this.state.saveSoon(promptly);
      this.news.emit(ruleId);
    };
    const last = this.state.loaded.last.filter(({ rule }) => store.rule(rule));
    this.outcomes = new Outcomes(last, (ruleId) => changed(ruleId, false));
    this.deliveries = new Deliveries({
      scope,
      resolver,
      actionRunner,
      isOutdated: (delivery) => this.isOutdated(delivery),
      onResult: (delivery, result) => this.onResult(delivery, result),
      onChange: () => this.state.saveSoon(),
      record: () => this.state.saveNow().then(() => !this.state.refused),
    });
    this.reactions = new Reactions({
      scope,
      store,
      resolver,
      staleMs: settings.staleMinutes * MINUTE_MS,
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
      fire: (events, how) => (how === 'missed' ? this.catchUp(events) : this.fire(events)),
      record: this.state.saveNow,
      onJump: (ms) => this.onJump(ms),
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
    scope.onClose(registry.on((event) => this.reactions.handle(event)));
    scope.onClose(store.on(({ before }) => this.onEdit(before)));
    scope.onClose(() => this.scheduler.hasRecordedAhead && this.state.saveNow());
    this.scheduler.start();
    this.reactions.markWatched(registry.list());
    for (const rule of store.rules) if (rule.enabled && rule.type !== 'trigger') this.reactions.review(rule);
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
    await this.act({ rule, action, targets: targetsOf(rule, action, store.scenes), freshMs: 0 });
    const firing = this.outcomes.lastOf(rule.id) ?? { at, outcome: 'done' };
    if (firing.outcome === 'failed' || firing.outcome === 'unconfirmed') {
      throw new HearthError('unreachable', firing.message ?? 'It failed.');
    }
    return firing;
  }

  private onEdit(before: Contents): void {
    const { store, resolver, scope } = this.options;
    const older = new Map(before.rules.map((rule) => [rule.id, rule]));
    const changed = before.rules.filter((rule) => !actsAlike(rule, store.rule(rule.id), resolver.keyOf));
    const ended = new Set(changed.map(({ id }) => id));
    this.deliveries.cancel(ended);
    for (const id of ended) {
      this.reactions.cancelWaits(id);
      if (!store.rule(id)) this.outcomes.forget(id);
    }
    this.scheduler.replan();
    this.reactions.markWatched(this.options.registry.list());
    const begun = store.rules.filter((rule) => rule.enabled && (ended.has(rule.id) || !older.has(rule.id)));
    for (const rule of begun) this.reactions.review(rule);
    // A window that is open when its rule begins takes effect at once, which is what "vacation mode on" means.
    const now = scope.clock.now();
    const inProgress = this.scheduler.clockIsSet ? inProgressAt(begun, store, now) : [];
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

  /** If saving fails, the record of an earlier firing may be missing too, so toggles and door pulses are skipped. */
  private catchUp(events: readonly PlannedEvent[]): void {
    const { resolver, store } = this.options;
    const isUnsafe = ({ action, target }: PlannedEvent): boolean => {
      if (!this.state.refused) return false;
      const device = resolver.resolve(target);
      const own = actionFor(action, target, store.scenes);
      return isTargetless(own) || action.type === 'toggle' || device?.isRepeatable(desiredBy(own, device)) === false;
    };
    this.fire(events.filter((event) => !isUnsafe(event)));
    for (const { rule, action } of events.filter(isUnsafe)) {
      const verb = action.type === 'toggle' ? 'toggled' : 'fired';
      this.note(rule, { outcome: 'skipped', message: `It may have ${verb} already, and the disk keeps no record.` });
    }
  }

  private fire(events: readonly PlannedEvent[]): void {
    const { scope, store, settings } = this.options;
    for (const { rule, target, action, at, until = at + settings.staleMinutes * MINUTE_MS } of events) {
      if (scope.closed || !store.rule(rule.id)?.enabled) continue;
      this.outcomes.begin(rule.id, at);
      scope.run(() => this.send({ rule, target, at, staleAt: until }, actionFor(action, target, store.scenes)));
    }
    // By then the outcome is usually known, and worth keeping through a power cut.
    scope.after(1000, () => this.state.saveSoon());
  }

  private async act({ rule, action, targets, freshMs, chain }: Order): Promise<void> {
    const { scope, store } = this.options;
    if (targets.length === 0) return this.note(rule, { outcome: 'failed', message: 'Its scene has been removed.' });
    const at = scope.clock.now();
    this.outcomes.begin(rule.id, at);
    await Promise.all(
      targets.map((target) => {
        const own = actionFor(action, target, store.scenes);
        return this.send({ rule, target, at, staleAt: at + freshMs, chain }, own);
      }),
    );
  }

  private async send(delivery: Omit<Delivery, 'action'>, action: Action): Promise<void> {
    const isTimed = (action.type === 'on' || action.type === 'off') && action.seconds;
    if (isTargetless(action) || isTimed || delivery.rule.onlyIf?.length) {
      return this.note(delivery.rule, { outcome: 'failed', message: 'Hearth cannot carry that out yet.' });
    }
    await this.deliveries.send({ ...delivery, action });
  }

  private note(rule: Rule, result: Result): void {
    const at = this.options.scope.clock.now();
    this.outcomes.begin(rule.id, at);
    this.outcomes.report(rule.id, at, '', result);
  }

  private isOutdated({ at, target }: Delivery): boolean {
    const { scope, store, resolver } = this.options;
    const isSame = (ref: DeviceRef): boolean => resolver.keyOf(ref) === resolver.keyOf(target);
    const rules = store.rules.filter((rule) => reachOf(rule, store.scenes).some(isSame));
    return plan(rules, store, { from: at + 1, to: scope.clock.now() + 1 }).some(
      (later) => later.action.type !== 'notify' && isSame(later.target) && later.at >= Date.parse(later.rule.changedAt),
    );
  }

  private onResult({ rule, at, target }: Delivery, result: Result): void {
    const { scope, resolver } = this.options;
    this.outcomes.report(rule.id, at, JSON.stringify(target), result);
    if (result.outcome === 'done' || result.outcome === 'waiting') return;
    // That a device is absent has been logged already.
    const level = result.outcome === 'failed' && resolver.resolve(target)?.available ? 'warn' : 'debug';
    const verb = result.outcome === 'unconfirmed' ? 'may not have reached' : 'did not reach';
    scope.log[level](`Rule "${rule.name}" ${verb} ${resolver.nameOf(target)}. ${result.message ?? ''}`);
    this.reactions.reactorOf(rule)?.undelivered?.(rule, result);
  }

  private snapshot(): RunState {
    return {
      covered: this.scheduler.covered,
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
