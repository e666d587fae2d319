import type { Scope } from '../support/scope.ts';
import { actionsOf, actsAlike, sceneOf, targetsOf } from './actions.ts';
import type { Book, Contents } from './book.ts';
import { reactionTo } from './conditions.ts';
import type { Directory } from './directory.ts';
import { inProgressAt, upcoming } from './planner.ts';
import { viewOfEvent } from './preview.ts';
import { Review } from './review/warnings.ts';
import type { Engine } from './run/engine.ts';
import { describeRule } from './sentence.ts';
import { atOnce } from './steps.ts';
import type { Action, Rule, Warning } from './types.ts';
import type { EventView, Heartbeat, Overview, RuleView, Switches } from './views.ts';
import { HOUR_MS } from './zone.ts';

const MOMENTS_SHOWN = 5;
const LOST = 'The stored rules were damaged and have been set aside; import an export of them, or restore a backup.';

/** Turns the book and the engine into what clients are shown. */
export class Presenter {
  private readonly scope: Scope;
  private readonly book: Book;
  private readonly directory: Directory;
  private readonly engine: Engine;
  private reviewed?: { contents: Contents; stamp: string; review: Review };

  constructor({ scope, book, directory, engine }: { scope: Scope; book: Book; directory: Directory; engine: Engine }) {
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

  overview(hour12?: boolean): Overview {
    const { rules, scenes, almanac } = this.book;
    return {
      rules: rules.map((rule) => this.view(rule, hour12)),
      scenes: [...scenes],
      heartbeat: this.heartbeat,
      place: { ...almanac.place, timeZone: almanac.zone.name },
    };
  }

  view(rule: Rule, hour12?: boolean, warnings = this.warningsFor(rule, hour12)): RuleView {
    const last = this.engine.outcomes.lastOf(rule.id);
    return {
      rule,
      sentence: this.sentence(rule, hour12),
      next: rule.enabled ? this.next(rule) : undefined,
      last,
      warnings,
    };
  }

  warningsFor(rule: Rule, hour12?: boolean): Warning[] {
    const { book, directory } = this;
    const now = this.scope.clock.now();
    const stamp = `${directory.revision} ${Math.floor(now / HOUR_MS)}`;
    if (this.reviewed?.contents !== book.contents || this.reviewed.stamp !== stamp) {
      this.reviewed = { contents: book.contents, stamp, review: atOnce(Review.of(book.rules, book, directory, now)) };
    }
    return this.reviewed.review.warningsFor(rule, hour12);
  }

  /** For one rule that is being edited, as if it were enabled. Only the rules that it can meet are looked at. */
  warningsForEdit(edited: Rule, hour12?: boolean): Warning[] {
    const { book, directory } = this;
    const keysOf = (rule: Rule): string[] =>
      actionsOf(rule).flatMap((action) => targetsOf(rule, action, book.scenes).map(directory.keyOf));
    const keys = new Set(keysOf(edited));
    const meets = (other: Rule): boolean =>
      (other.type === 'trigger' && edited.type === 'trigger') || keysOf(other).some((key) => keys.has(key));
    const rule = { ...edited, enabled: true };
    const others = book.rules.filter((other) => other.id !== rule.id && meets(other));
    return atOnce(Review.of([...others, rule], book, directory, this.scope.clock.now())).warningsFor(rule, hour12);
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

  private next(rule: Rule): EventView | undefined {
    const { engine, book, directory } = this;
    const [planned] = upcoming(rule, book, this.scope.clock.now() + 1, 1);
    if (planned) return viewOfEvent(planned, directory);
    if (rule.type === 'timer') {
      const [first] = engine.timers.countdowns.dueFor(rule.id).sort((a, b) => a.at - b.at);
      const action = actionsOf(rule)[0] as Action;
      return first && viewOfEvent({ at: first.at, rule, target: { id: first.slot }, action }, directory);
    }
    const delay = engine.triggers.countdowns.dueFor(rule.id).find(({ slot }) => slot === 'delay');
    if (rule.type !== 'trigger' || !delay) return undefined;
    const action = reactionTo(rule, delay.active ?? true);
    const [target] = targetsOf(rule, action, book.scenes);
    return target && viewOfEvent({ at: delay.at, rule, target, action }, directory);
  }
}
