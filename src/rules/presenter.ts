import type { Scope } from '../support/scope.ts';
import { actsAlike, reachOf, sceneOf } from './actions.ts';
import type { RuleStore, Contents } from './rule-store.ts';
import type { DeviceResolver } from './device-resolver.ts';
import { inProgressAt, upcoming } from './planner.ts';
import { viewOfEvent } from './preview.ts';
import { Review } from './review/warnings.ts';
import type { RuleEngine } from './run/rule-engine.ts';
import { describeRule } from './rule-types/index.ts';
import { inSlices, mapInSteps } from './steps.ts';
import type { Rule, Warning } from './types.ts';
import type { EventView, Heartbeat, Overview, RuleView, Switches } from './views.ts';
import { HOUR_MS } from './zone.ts';

const MOMENTS_SHOWN = 5;
const LOST = 'The stored rules were damaged and have been set aside; import an export of them, or restore a backup.';

/** Turns the book and the engine into what clients are shown. */
export class Presenter {
  private readonly scope: Scope;
  private readonly book: RuleStore;
  private readonly directory: DeviceResolver;
  private readonly engine: RuleEngine;
  private reviewed?: { contents: Contents; stamp: string; review: Promise<Review> };

  constructor(scope: Scope, book: RuleStore, directory: DeviceResolver, engine: RuleEngine) {
    this.scope = scope;
    this.book = book;
    this.directory = directory;
    this.engine = engine;
  }

  get heartbeat(): Heartbeat {
    const { heartbeat } = this.engine.runner;
    return this.book.lost ? { ...heartbeat, problem: LOST, restsUntil: undefined } : heartbeat;
  }

  get switches(): Switches {
    return {
      rules: this.book.rules.map(({ id, name, enabled, showInHome = false }) => ({ id, name, enabled, showInHome })),
      scenes: this.book.scenes.map(({ id, name }) => ({ id, name })),
    };
  }

  async overview(hour12?: boolean): Promise<Overview> {
    const { rules, scenes, almanac } = this.book;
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

  /** Goes through rules with the review of the whole book, which is kept for up to an hour. */
  async withReview<Result>(rules: readonly Rule[], convert: (rule: Rule, review: Review) => Result): Promise<Result[]> {
    const { book, directory, scope } = this;
    const stamp = `${directory.revision} ${Math.floor(scope.clock.now() / HOUR_MS)}`;
    if (this.reviewed?.contents !== book.contents || this.reviewed.stamp !== stamp) {
      this.reviewed = { contents: book.contents, stamp, review: this.review(book.rules) };
    }
    const review = await this.reviewed.review;
    const steps = mapInSteps(rules, (rule) => convert(rule, review));
    return inSlices(steps, scope.signal);
  }

  /** For one rule that is being edited, as if it were enabled. Only the rules that it can meet are looked at. */
  async warningsForEdit(edited: Rule, hour12?: boolean): Promise<Warning[]> {
    const { book, directory } = this;
    const keysOf = (rule: Rule): string[] => reachOf(rule, book.scenes).map(directory.keyOf);
    const keys = new Set(keysOf(edited));
    const meets = (other: Rule): boolean =>
      (other.type === 'trigger' && edited.type === 'trigger') || keysOf(other).some((key) => keys.has(key));
    const rule = { ...edited, enabled: true };
    const others = book.rules.filter((other) => other.id !== rule.id && meets(other));
    return (await this.review([...others, rule])).warningsFor(rule, hour12);
  }

  sentence(rule: Rule, hour12?: boolean): string {
    const sceneName = (id: string): string | undefined => sceneOf(this.book.scenes, id)?.name;
    return describeRule(rule, { hour12, deviceName: this.directory.nameOf, sceneName });
  }

  /** What a rule would do first if it were saved now, starting with a window that is open already. */
  firstFirings(draft: Rule): EventView[] {
    const now = this.scope.clock.now();
    const rule = { ...draft, enabled: true };
    const isRunning = actsAlike(rule, this.book.rule(rule.id), this.directory.keyOf);
    const open = isRunning ? [] : inProgressAt([rule], this.book, now);
    const later = upcoming(rule, this.book, now + 1, MOMENTS_SHOWN - Math.min(1, open.length));
    return [...open, ...later].map((event) => viewOfEvent(event, this.directory));
  }

  private review(rules: readonly Rule[]): Promise<Review> {
    const { book, directory, scope } = this;
    return inSlices(Review.of(rules, book.setting, directory, scope.clock.now()), scope.signal);
  }

  private view(rule: Rule, warnings: Warning[], hour12?: boolean): RuleView {
    return {
      rule,
      sentence: this.sentence(rule, hour12),
      next: rule.enabled ? this.next(rule) : undefined,
      last: this.engine.outcomes.lastOf(rule.id),
      warnings,
    };
  }

  private next(rule: Rule): EventView | undefined {
    const { engine, book, directory } = this;
    const [planned] = upcoming(rule, book, this.scope.clock.now() + 1, 1);
    const event = planned ?? engine.reactions.reactorOf(rule)?.next?.(rule);
    return event && viewOfEvent({ ...event, rule }, directory);
  }
}
