import { desiredBy, OFF, ON } from '../../devices/actions.ts';
import type { Scope } from '../../support/scope.ts';
import { pauseOf } from '../breaks.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { powerOf, switchBackOf } from '../power.ts';
import type { RuleStore } from '../rule-store.ts';
import { definitionOf } from '../rule-types/index.ts';
import { isTargetless } from '../targetless.ts';
import type { Action, DeviceAction, Rule } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';
import { type Author, causeOf, type Deliveries, type Delivery } from './deliveries.ts';
import type { End, Ends, OpenEnd } from './ends.ts';
import type { Outcomes, Result } from './outcomes.ts';
import type { TargetlessRunner } from './targetless-runner.ts';
import { unmet } from './unmet.ts';

/** Longer than one write takes. */
const AFTER_WRITE_MS = 7000;

/** One action of a rule, for one device or none. */
export interface Step extends Omit<Delivery, 'action' | 'rule'> {
  rule: Rule;
  action: Action;
  /** How what this step begins is to end. */
  begins?: Pick<End, 'target' | 'action' | 'kind' | 'at'>[];
  /** What the rule began, if this step is its end. */
  ends?: OpenEnd;
  /** A person asked for it, so the rule's conditions do not count. */
  byHand?: boolean;
}

export interface DispatcherOptions {
  scope: Scope;
  store: RuleStore;
  resolver: DeviceResolver;
  ends: Ends;
  deliveries: Deliveries;
  targetless: TargetlessRunner;
  outcomes: Outcomes;
  staleMs: number;
  onResult: (step: Pick<Delivery, 'rule' | 'at' | 'target'>, result: Result) => void;
}

/** The one way out for what rules do: it judges conditions, records what begins, and sees ends through. */
export class Dispatcher {
  private readonly options: DispatcherOptions;

  constructor(options: DispatcherOptions) {
    this.options = options;
  }

  /** Resolves after the first attempt, and never rejects. */
  async dispatch(step: Step): Promise<void> {
    const { scope, store, resolver, ends, onResult } = this.options;
    const { rule, target, action, at, chain, ends: end } = step;
    if (end && !end.released && this.canWait(end)) return this.deliverEnd(Object.assign(end, { at }), chain);
    if (end) ends.forget(end);
    // A rule that goes by the clock has its pause in its plan.
    else if (!step.byHand && !definitionOf(rule).plan && pauseOf(rule, store.breaks, at)) {
      return onResult(step, { outcome: 'skipped', message: 'It is paused.' });
    } else if (rule.onlyIf && !step.byHand) {
      const message = unmet(rule.onlyIf, target, { resolver, almanac: store.almanac, now: scope.clock.now() });
      if (message) return onResult(step, { outcome: 'skipped', message });
    }
    this.record(step);
    if (!isTargetless(action)) {
      // A planned end is in the plan too, and a follower's comes with its source's next change.
      const needsRecord = switchBackOf(action)?.action.type === 'off' || (rule.type === 'motion-light' && !end);
      return this.options.deliveries.send({ rule, target, action, at, staleAt: step.staleAt, chain, needsRecord });
    }
    onResult(step, await this.options.targetless.perform(rule, action, causeOf(rule, chain)));
  }

  /** For an end whose time has come, and which no step has brought. */
  finish(end: OpenEnd): void {
    const { scope, resolver, ends, deliveries, outcomes, staleMs, onResult } = this.options;
    const { target, action, at = scope.clock.now() } = end;
    const device = resolver.resolve(target);
    if (end.released || isTargetless(action)) return ends.forget(end);
    const canWait = this.canWait(end);
    // Only a device's driver can tell whether the end is safe to repeat. The device's return brings it back here.
    if (!canWait && !end.doubtful && !device?.available) return;
    // The scheduler alone knows whether it has sent a toggle or a door's pulse already.
    if (!canWait && end.kind === 'planned') return ends.forget(end);
    if (device?.pending) return ends.retry(end, AFTER_WRITE_MS);
    const rule = this.authorOf(end);
    if (end.rule) outcomes.beginUnlessOlder(rule.id, at);
    if (canWait) return scope.run(() => this.deliverEnd(end));
    ends.forget(end);
    const staleAt = at + Math.max(staleMs, MINUTE_MS);
    if (scope.clock.now() < staleAt) scope.run(() => deliveries.send({ rule, target, action, at, staleAt }));
    else onResult({ rule, target, at }, { outcome: 'skipped', message: 'Its end is not safe to send so late.' });
  }

  private record({ rule, target, action, at, begins = [] }: Step): void {
    const { ends, resolver } = this.options;
    const power =
      action.type === 'toggle' ? powerOf(resolver.resolve(target)?.expected.on ? OFF : ON) : powerOf(action);
    // "Dim it if it is on" switches nothing on, so it leaves the device to whoever did.
    const onlyAdjusts = rule.onlyIf?.some((each) => 'target' in each && each.target === power) === true;
    const back = switchBackOf(action);
    if ((power === 'on' || power === 'off') && (!onlyAdjusts || back)) ends.takeOver(target, power === 'on');
    const by = { rule: rule.id, name: rule.name };
    for (const end of begins) ends.begin({ ...by, ...end });
    if (back) ends.begin({ ...by, target, kind: 'timed', action: back.action, at: at + back.ms });
  }

  /** Whether the end is right however late it comes, and however often. */
  private canWait({ target, action, doubtful }: OpenEnd): boolean {
    const device = this.options.resolver.resolve(target);
    const isState = action.type === 'on' || action.type === 'off' || action.type === 'set';
    return isState && !doubtful && !switchBackOf(action) && device?.isRepeatable(desiredBy(action, device)) === true;
  }

  private async deliverEnd(end: OpenEnd, chain?: string[]): Promise<void> {
    const { scope, resolver, ends, deliveries } = this.options;
    const { target, at = scope.clock.now() } = end;
    end.sending = true;
    const onSettled = ({ outcome }: Result): void => {
      end.sending = false;
      if (outcome !== 'skipped') return ends.forget(end);
      // What overruled it has not taken the device over, or the end would no longer be on record.
      ends.retry(end, resolver.resolve(target)?.busy ? AFTER_WRITE_MS : 0);
    };
    const action = end.action as DeviceAction;
    await deliveries.send({ rule: this.authorOf(end), target, action, at, staleAt: Infinity, chain, onSettled });
  }

  private authorOf({ rule: id, name }: End): Author {
    return this.options.store.rule(id) ?? { id, name };
  }
}
