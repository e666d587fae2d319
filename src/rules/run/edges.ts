import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Scope } from '../../support/scope.ts';
import { isActive, watchedBy } from '../conditions.ts';
import type { TriggerRule } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';

/** Many devices are briefly absent as Hearth starts. One that has not answered after this long has gone offline. */
const STARTING_MS = MINUTE_MS;

/** A trigger's source has become active or inactive. */
export interface Edge {
  active: boolean;
  /** It is the first reading, and not something that just happened. */
  isBaseline: boolean;
  chain?: string[];
}

/** Turns a source's events into edges, and remembers what its state alone does not tell. */
export class Edges<Trigger extends TriggerRule> {
  private readonly scope: Scope;
  private readonly onEdge: (rule: Trigger, edge: Edge, source: Device) => void;
  /** Which side of its level a reading is on, or whether a device is online. */
  private readonly sides = new WeakMap<Trigger, boolean>();

  constructor(scope: Scope, onEdge: (rule: Trigger, edge: Edge, source: Device) => void) {
    this.scope = scope;
    this.onEdge = onEdge;
  }

  /** Undefined while that cannot be known. */
  sideOf(rule: Trigger, source: Device | undefined): boolean | undefined {
    if (watchedBy(rule.event) === 'availability') return this.sides.get(rule);
    return source?.available ? isActive(rule, source.state, this.sides.get(rule)) : undefined;
  }

  /** For a rule that starts. `wasActive` is what it last acted on. */
  resume(rule: Trigger, source: Device | undefined, wasActive: boolean): void {
    const watched = watchedBy(rule.event);
    if (watched === 'reading' && wasActive) this.sides.set(rule, true);
    if (watched === 'availability' && source) this.noteAvailability(rule, source);
  }

  handle(rule: Trigger, event: DeviceEvent): void {
    const watched = watchedBy(rule.event);
    if (watched === 'availability' && event.type === 'availability') return this.noteAvailability(rule, event.device);
    if (event.type !== 'state' || event.cause.source === 'blink' || isActive(rule, event.changes) === undefined) return;
    const { previous, changes, cause } = event;
    const was = isActive(rule, previous, this.sides.get(rule));
    const active = isActive(rule, { ...previous, ...changes }, was) === true;
    if (watched === 'reading') this.sides.set(rule, active);
    if (active === was) return;
    this.onEdge(rule, { active, isBaseline: cause.source === 'startup', chain: cause.ruleChain }, event.device);
  }

  private noteAvailability(rule: Trigger, source: Device): void {
    const turn = (active: boolean, isBaseline: boolean): void => {
      this.sides.set(rule, active);
      this.onEdge(rule, { active, isBaseline }, source);
    };
    const was = this.sides.get(rule);
    if (was === source.available) return;
    if (was !== undefined || source.available) return turn(source.available, was === undefined);
    this.scope.after(STARTING_MS, () => {
      if (!this.sides.has(rule) && !source.scope.closed) turn(false, false);
    });
  }
}
