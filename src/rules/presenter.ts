import type { Scope } from '../support/scope.ts';
import { actionsOf, actsAlike, reachOf, ruleOf, sceneOf } from './actions.ts';
import { pauseOf, viewOfBreaks } from './breaks.ts';
import type { RuleStore, Contents } from './rule-store.ts';
import type { DeviceResolver } from './device-resolver.ts';
import { inProgressAt, type PlannedEvent, upcoming } from './planner.ts';
import { switchBackOf } from './power.ts';
import { viewOfEvent } from './preview.ts';
import { Review } from './review/warnings.ts';
import type { RuleEngine } from './run/rule-engine.ts';
import { definitionOf, describeRule } from './rule-types/index.ts';
import { inSlices, mapInSteps } from './steps.ts';
import type { Rule, Warning } from './types.ts';
import type { EventView, Heartbeat, Overview, RuleView, Switches } from './views.ts';
import { HOUR_MS } from './zone.ts';

const MOMENTS_SHOWN = 5;
const LOST = 'The stored rules were damaged and have been set aside; import an export of them, or restore a backup.';

/** Builds what clients are shown from the stored rules and the engine's state. */
export class Presenter {
  private readonly scope: Scope;
  private readonly store: RuleStore;
  private readonly resolver: DeviceResolver;
  private readonly engine: RuleEngine;
  private reviewed?: { contents: Contents; stamp: string; review: Promise<Review> };

  constructor(scope: Scope, store: RuleStore, resolver: DeviceResolver, engine: RuleEngine) {
    this.scope = scope;
    this.store = store;
    this.resolver = resolver;
    this.engine = engine;
  }

  get heartbeat(): Heartbeat {
    const { heartbeat } = this.engine.scheduler;
    return this.store.lost ? { ...heartbeat, problem: LOST, restsUntil: undefined } : heartbeat;
  }

  get switches(): Switches {
    return {
      rules: this.store.rules.map(({ id, name, enabled, showInHome = false }) => ({ id, name, enabled, showInHome })),
      scenes: this.store.scenes.map(({ id, name }) => ({ id, name })),
    };
  }

  async overview(hour12?: boolean): Promise<Overview> {
    const { rules, scenes, almanac } = this.store;
    return {
      rules: await this.views(rules, hour12),
      scenes: [...scenes],
      heartbeat: this.heartbeat,
      place: { ...almanac.place, timeZone: almanac.zone.name },
    };
  }

  views(rules: readonly Rule[], hour12?: boolean): Promise<RuleView[]> {
    return this.withReview(rules, (rule, review) => this.view(rule, review.warningsFor(rule, hour12), hour12));
  }

  async viewOfEdit(rule: Rule, hour12?: boolean): Promise<RuleView> {
    return this.view(rule, await this.warningsForEdit(rule, hour12), hour12);
  }

  /** Goes through rules with the review of all stored rules, which is kept for up to an hour. */
  async withReview<Result>(rules: readonly Rule[], convert: (rule: Rule, review: Review) => Result): Promise<Result[]> {
    const { store, resolver, scope } = this;
    const stamp = `${resolver.revision} ${Math.floor(scope.clock.now() / HOUR_MS)}`;
    if (this.reviewed?.contents !== store.contents || this.reviewed.stamp !== stamp) {
      this.reviewed = { contents: store.contents, stamp, review: this.review(store.rules) };
    }
    const review = await this.reviewed.review;
    const steps = mapInSteps(rules, (rule) => convert(rule, review));
    return inSlices(steps, scope.signal);
  }

  /** For one rule that is being edited, as if it were enabled. Only the rules that it can meet are looked at. */
  async warningsForEdit(edited: Rule, hour12?: boolean): Promise<Warning[]> {
    const { store, resolver } = this;
    const keysOf = (rule: Rule): string[] => reachOf(rule, store.scenes).map(resolver.keyOf);
    const keys = new Set(keysOf(edited));
    const meets = (other: Rule): boolean =>
      (other.type === 'trigger' && edited.type === 'trigger') || keysOf(other).some((key) => keys.has(key));
    const rule = { ...edited, enabled: true };
    const others = store.rules.filter((other) => other.id !== rule.id && meets(other));
    return (await this.review([...others, rule])).warningsFor(rule, hour12);
  }

  sentence(rule: Rule, hour12?: boolean): string {
    const sceneName = (id: string): string | undefined => sceneOf(this.store.scenes, id)?.name;
    const ruleName = (id: string): string | undefined => ruleOf(this.store.rules, id)?.name;
    return describeRule(rule, { hour12, deviceName: this.resolver.nameOf, sceneName, ruleName });
  }

  /** What a rule would do first if it were saved now, starting with a window that is open already. */
  firstFirings(draft: Rule): EventView[] {
    const now = this.scope.clock.now();
    const rule = { ...draft, enabled: true };
    const isRunning = actsAlike(rule, this.store.rule(rule.id), this.resolver.keyOf);
    const open = isRunning ? [] : inProgressAt([rule], this.store, now);
    const later = upcoming(rule, this.store, now + 1, MOMENTS_SHOWN - Math.min(1, open.length));
    return [...open, ...later].map((event) => viewOfEvent(event, this.resolver));
  }

  private review(rules: readonly Rule[]): Promise<Review> {
    const { store, resolver, scope } = this;
    return inSlices(Review.of(rules, store.setting, resolver, scope.clock.now()), scope.signal);
  }

  private view(rule: Rule, warnings: Warning[], hour12?: boolean): RuleView {
    return {
      rule,
      sentence: this.sentence(rule, hour12),
      next: rule.enabled ? this.next(rule) : undefined,
      last: this.engine.outcomes.lastOf(rule.id),
      ...viewOfBreaks(rule, this.store, this.scope.clock.now()),
      warnings,
    };
  }

  private next(rule: Rule): EventView | undefined {
    const { engine, store, resolver } = this;
    const planned = this.nextByTheClock(rule);
    const event = planned ?? engine.reactions.reactorOf(rule)?.next?.(rule);
    const isHeldBack =
      !planned &&
      event &&
      pauseOf(rule, store.breaks, event.at) &&
      !engine.ends.on(event.target).some((end) => end.rule === rule.id);
    return event && !isHeldBack ? viewOfEvent({ ...event, rule }, resolver) : undefined;
  }

  /** Only the record tells whether an "on for 20 minutes" is running, since its start may not have fired. */
  private nextByTheClock(rule: Rule): Pick<PlannedEvent, 'at' | 'target' | 'action'> | undefined {
    if (!definitionOf(rule).plan) return undefined;
    const from = this.scope.clock.now() + 1;
    const ends = actionsOf(rule).some(switchBackOf) ? this.engine.ends.all() : [];
    const running = ends.flatMap(({ rule: id, kind, at = 0, target, action }) =>
      id === rule.id && kind === 'timed' && at >= from ? [{ at, target, action }] : [],
    );
    return [...running, ...upcoming(rule, this.store, from, 1)].sort((a, b) => a.at - b.at)[0];
  }
}
