import { desiredBy } from '../../devices/actions.ts';
import type { Scope } from '../../support/scope.ts';
import { actionFor } from '../actions.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import type { PlannedEvent } from '../planner.ts';
import type { RuleStore } from '../rule-store.ts';
import { inSlices } from '../steps.ts';
import { isTargetless } from '../targetless.ts';
import type { Rule } from '../types.ts';
import type { Range } from './coverage.ts';
import type { Ends } from './ends.ts';
import { latestSince } from './missed.ts';
import type { Outcomes, Result } from './outcomes.ts';
import type { RunStateFile } from './run-state.ts';
import type { Scheduler } from './scheduler.ts';
import { askedBy } from './unmet.ts';

/** After a start, a missed event waits this long for the devices that its conditions ask about. */
const FIRST_READINGS = { everyMs: 1000, times: 30 };
const MISSED: Result = { outcome: 'skipped', message: 'Hearth was not running when it was due.' };

export interface RecoveryOptions {
  scope: Scope;
  store: RuleStore;
  resolver: DeviceResolver;
  ends: Ends;
  outcomes: Outcomes;
  scheduler: Scheduler;
  state: RunStateFile;
  fire: (events: readonly PlannedEvent[]) => void;
  /** Records the outcome of a firing that reached no device. */
  note: (rule: Rule, result: Result, at?: number) => void;
}

/** Deals with what fell due while Hearth was not running, or while the clock jumped. */
export class Recovery {
  private readonly options: RecoveryOptions;
  /** What had been covered before the latest start or jump, until its missed events have been dealt with. */
  private coveredBefore?: readonly Range[];

  constructor(options: RecoveryOptions) {
    this.options = options;
  }

  begin(covered: readonly Range[]): void {
    this.coveredBefore = covered;
    this.options.scope.after(0, () => this.options.scheduler.isCatchingUp || this.recover());
  }

  /** Once missed events have been caught up: sends the ends that are overdue, and notes what was missed for good. */
  private async recover(): Promise<void> {
    const { scope, store } = this.options;
    const covered = this.coveredBefore;
    this.coveredBefore = undefined;
    this.options.ends.review();
    if (!covered) return;
    for (const { rule, at } of await inSlices(
      latestSince(covered, store.rules, store.setting, scope.clock.now()),
      scope.signal,
    )) {
      const last = this.options.outcomes.lastOf(rule.id);
      if (store.rule(rule.id) && (!last || Date.parse(last.at) < at)) this.options.note(rule, MISSED, at);
    }
  }

  /** Conditions on a device that has not been heard from yet would all be false. */
  private fireWhenKnown(events: readonly PlannedEvent[], times = FIRST_READINGS.times): void {
    const { scope, resolver, store } = this.options;
    const mustWait = ({ rule, target, edge }: PlannedEvent): boolean =>
      times > 0 &&
      !(edge === 'end' && this.options.ends.of(rule.id, target, 'planned')) &&
      askedBy(rule.onlyIf ?? [], target).some((ref) => resolver.resolve(ref)?.availability.status === 'starting');
    const waiting = new Set(events.filter(mustWait));
    const ready = events.filter((event) => !waiting.has(event));
    if (ready.length > 0) this.options.fire(ready);
    if (waiting.size === 0) return;
    for (const { rule, at } of waiting) this.options.outcomes.beginUnlessOlder(rule.id, at);
    scope.after(FIRST_READINGS.everyMs, () => {
      const now = scope.clock.now();
      const current = [...waiting].filter(({ rule, until = Infinity, closing, edge }) => {
        return store.rule(rule.id) === rule && now < until && (edge === 'end' || now < (closing?.at ?? Infinity));
      });
      this.fireWhenKnown(current, times - 1);
    });
  }

  /** If saving fails, the record of an earlier firing may be missing too, so toggles and door pulses are skipped. */
  catchUp(events: readonly PlannedEvent[]): void {
    const { resolver, store } = this.options;
    const isUnsafe = ({ action, target }: PlannedEvent): boolean => {
      if (!this.options.state.refused) return false;
      const device = resolver.resolve(target);
      const own = actionFor(action, target, store.scenes);
      return isTargetless(own) || action.type === 'toggle' || device?.isRepeatable(desiredBy(own, device)) === false;
    };
    this.fireWhenKnown(events.filter((event) => !isUnsafe(event)));
    for (const { rule, action } of events.filter(isUnsafe)) {
      const verb = action.type === 'toggle' ? 'toggled' : 'fired';
      this.options.note(rule, {
        outcome: 'skipped',
        message: `It may have ${verb} already, and the disk keeps no record.`,
      });
    }
    this.options.scope.run(() => this.recover());
  }
}
