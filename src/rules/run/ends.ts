import { type Cause, isDeliberate } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { Choice, DeviceEvent } from '../../devices/events.ts';
import { hasAny, LOOK_KEYS } from '../../devices/state.ts';
import type { Timer } from '../../support/clock.ts';
import type { Scope } from '../../support/scope.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import { append } from '../lists.ts';
import { powerOf } from '../power.ts';
import type { Action, DeviceRef } from '../types.ts';
import { DAY_MS } from '../zone.ts';

/** What a device reports this soon after its return is how it came back, and nobody's choice. */
const RETURNING_MS = 3000;
/** The scheduler fires a planned end. Its own timer is for one that the scheduler has passed over. */
const PLANNED_GRACE_MS = 10_000;

/** Something that Hearth began on a device, and how it ends. */
export interface End {
  /** The id of the rule that began it; empty for a person's "on for 20 minutes". */
  rule: string;
  /** Named as the cause of the change. */
  name: string;
  target: DeviceRef;
  action: Action;
  /** `planned` ends at a time of day, `timed` after a length of time, and `held` when a sensor lets go. */
  kind: 'planned' | 'timed' | 'held';
  at?: number;
  /** A person has switched the device since. A planned end then still comes on time, but never late. */
  released?: boolean;
}

export interface OpenEnd extends End {
  /** The device was away at the start and has not been seen in the state that was begun, so nothing may have begun. */
  doubtful?: boolean;
  /** The device has been seen in the state that was begun. */
  arrived?: boolean;
  restored?: boolean;
  /** The device model has the end, and keeps trying it. */
  sending?: boolean;
  timer?: Timer;
}

export interface EndsOptions {
  scope: Scope;
  resolver: DeviceResolver;
  onDue: (end: OpenEnd) => void;
  /** What `list` returns has changed. */
  onChange: () => void;
}

/** The record of all that Hearth has begun and not yet ended. An entry stays until it is done or someone takes over. */
export class Ends {
  private readonly options: EndsOptions;
  private byDevice = new Map<string, OpenEnd[]>();
  private readonly returnedAt = new WeakMap<Device, number>();

  constructor(options: EndsOptions, stored: readonly End[]) {
    this.options = options;
    this.index(stored.map((end) => ({ ...end, restored: true, arrived: true })));
  }

  all(): OpenEnd[] {
    return [...this.byDevice.values()].flat();
  }

  /** As they are stored. */
  list(): End[] {
    return this.all().map(({ rule, name, target, action, kind, at, released }) => {
      return { rule, name, target, action, kind, at, released };
    });
  }

  on(target: DeviceRef): readonly OpenEnd[] {
    return this.byDevice.get(this.options.resolver.keyOf(target)) ?? [];
  }

  of(ruleId: string, target: DeviceRef, kind: End['kind']): OpenEnd | undefined {
    return this.on(target).find((end) => end.rule === ruleId && end.kind === kind);
  }

  /** Whether the rule keeps the device on until a sensor lets go, and the sensor has not yet. */
  isHeld(ruleId: string, target: DeviceRef): boolean {
    const end = this.of(ruleId, target, 'held');
    return end !== undefined && end.at === undefined;
  }

  begin(end: End): void {
    const { resolver, onChange } = this.options;
    const device = resolver.resolve(end.target);
    const earlier = this.on(end.target);
    const doubtful = !device?.available && earlier.every((each) => each.doubtful);
    const open = { ...end, doubtful, arrived: device?.state.on === !endsOn(end) };
    const replaced = this.of(end.rule, end.target, end.kind);
    if (replaced) this.forget(replaced);
    append(this.byDevice, resolver.keyOf(end.target), open);
    this.arm(open);
    onChange();
  }

  /** A start may have reached a device that counted as away, so its end must come however late. */
  mayHaveBegun(ruleId: string, target: DeviceRef): void {
    for (const end of this.on(target)) if (end.rule === ruleId) end.doubtful = false;
  }

  forget(end: OpenEnd): void {
    const key = this.options.resolver.keyOf(end.target);
    const others = this.on(end.target).filter((each) => each !== end);
    if (others.length > 0) this.byDevice.set(key, others);
    else this.byDevice.delete(key);
    end.timer?.cancel();
    this.options.onChange();
  }

  change(end: OpenEnd, changes: Partial<End>): void {
    this.arm(Object.assign(end, changes));
    this.options.onChange();
  }

  /** A rule switches the device afresh, so it is no longer switched back. A planned end that is yet to come stays. */
  takeOver(target: DeviceRef, on: boolean): void {
    for (const end of this.on(target)) {
      if (endsOn(end) !== on && (end.kind !== 'planned' || this.isDue(end))) this.forget(end);
    }
  }

  /** Hands over every end that is due, and sets the timers of the others. */
  review(): void {
    for (const end of this.all()) {
      if (this.isDue(end)) this.expire(end);
      else this.arm(end);
    }
  }

  retry(end: OpenEnd, ms: number): void {
    end.timer?.cancel();
    end.timer = this.options.scope.after(ms, () => this.expire(end));
  }

  /** A length of time from this run moves with the clock. A restored end keeps the time that a correct clock gave it. */
  clockJumped(ms: number): void {
    for (const end of this.all()) {
      if (end.kind !== 'planned' && end.at !== undefined && !end.restored) this.change(end, { at: end.at + ms });
    }
  }

  /** Whether a change of power was a person's doing. A device that comes back from a power cut has chosen nothing. */
  isByPerson(device: Device, cause: Cause): boolean {
    if (cause.source !== 'device') return isDeliberate(cause) && cause.source !== 'rule' && cause.source !== 'startup';
    const sinceReturn = this.options.scope.clock.monotonic() - (this.returnedAt.get(device) ?? -Infinity);
    return device.available && sinceReturn >= RETURNING_MS;
  }

  handle(event: DeviceEvent): void {
    const { device, type } = event;
    if (type === 'added' || type === 'described') this.index(this.all());
    if (type === 'availability' && device.available) this.returnedAt.set(device, this.options.scope.clock.monotonic());
    for (const end of this.byDevice.get(device.id) ?? []) {
      if (type === 'removed') this.forget(end);
      else if (type === 'state') this.noteState(end, event);
      else if ((type === 'added' || type === 'availability') && this.isDue(end)) this.retry(end, 0);
    }
  }

  /**
   * "On" for a device that is on already changes nothing, yet says that it is to stay on. Dimming it does not, unless
   * its end is overdue. A wish for the end's own state cancels nothing, because that write may fail.
   */
  noteChoice({ device, wanted, cause }: Choice): void {
    if (!this.isByPerson(device, cause)) return;
    for (const end of this.byDevice.get(device.id) ?? []) {
      const power = powerOf({ type: 'set', ...wanted });
      const isOpposed = power === (endsOn(end) ? 'off' : 'on');
      if (isOpposed && (this.isDue(end) || !hasAny(wanted, LOOK_KEYS))) this.release(end);
    }
  }

  private noteState(end: OpenEnd, { device, changes: { on }, cause }: DeviceEvent & { type: 'state' }): void {
    if (on === undefined || cause.source === 'blink') return;
    // A start whose answer was lost shows up as a change made at the device.
    if (!end.arrived && on !== endsOn(end)) Object.assign(end, { arrived: true, doubtful: false });
    else if (this.isByPerson(device, cause) && device.expected.on === on) this.release(end);
  }

  private release(end: OpenEnd): void {
    if (end.kind !== 'planned' || this.isDue(end)) this.forget(end);
    else if (!end.released) this.change(end, { released: true });
  }

  private isDue({ at = Infinity }: End): boolean {
    return at <= this.options.scope.clock.now();
  }

  private arm(end: OpenEnd): void {
    if (end.at === undefined) return end.timer?.cancel();
    const grace = end.kind === 'planned' ? PLANNED_GRACE_MS : 0;
    this.retry(end, Math.min(DAY_MS, Math.max(0, end.at - this.options.scope.clock.now()) + grace));
  }

  private expire(end: OpenEnd): void {
    if (end.sending || !this.on(end.target).includes(end)) return;
    if (this.isDue(end)) this.options.onDue(end);
    else this.arm(end);
  }

  private index(ends: OpenEnd[]): void {
    this.byDevice = new Map();
    for (const end of ends) append(this.byDevice, this.options.resolver.keyOf(end.target), end);
  }
}

function endsOn({ action }: End): boolean {
  return powerOf(action) === 'on';
}
