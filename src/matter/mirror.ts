import type { DeviceState } from '../devices/state.ts';
import type { Clock } from '../support/clock.ts';
import type { Attributes, ClusterPlan } from './plan.ts';
import { Echoes } from './workarounds.ts';

/** How long a push may take to show. Homebridge resolves it at once, and reports its failure only to the log. */
const SHOWS_WITHIN_MS = 1000;
/** A push that Homebridge refuses would otherwise fill the log. */
const MAX_REPEATS = 5;
const REPEAT_AGAIN_MS = 60_000;

/** Decides what to push so that one cluster shows a device's state. */
export class Mirror {
  readonly plan: ClusterPlan;
  readonly echoes: Echoes;
  private readonly clock: Clock;
  /** Values that were pushed and have not been seen since. */
  private readonly unconfirmed = new Map<string, { value: unknown; at: number; repeats: number }>();
  private pushedAt = -Infinity;

  constructor(plan: ClusterPlan, clock: Clock) {
    this.plan = plan;
    this.clock = clock;
    this.echoes = new Echoes(clock);
  }

  /** The attributes to push now, which are taken as pushed. */
  changes(state: DeviceState, shown: Attributes): Attributes {
    const { read, writes = {}, pushEveryMs = 0 } = this.plan;
    const now = this.clock.monotonic();
    const changes: Attributes = {};
    this.echoes.see(shown);
    if (!read || now - this.pushedAt < pushEveryMs) return changes;
    for (const [attribute, value] of Object.entries(read(state, shown))) {
      if (value === undefined || !this.isDue(attribute, value, shown[attribute], now)) continue;
      changes[attribute] = value;
      this.pushedAt = now;
    }
    for (const attribute of Object.keys(writes)) {
      const isFirstTry = this.unconfirmed.get(attribute)?.repeats === 0;
      if (attribute in changes && isFirstTry) this.echoes.expect(attribute, changes[attribute]);
    }
    return changes;
  }

  /** A controller has changed the cluster, so what was pushed before says nothing about what it shows. */
  forget(): void {
    this.unconfirmed.clear();
  }

  private isDue(attribute: string, value: unknown, shown: unknown, now: number): boolean {
    const last = this.unconfirmed.get(attribute);
    const isRepeat = last !== undefined && matches(last.value, value);
    // Another value that is still on its way would overwrite the right one.
    if (matches(shown, value) && (!last || isRepeat)) {
      this.unconfirmed.delete(attribute);
      return false;
    }
    if (isRepeat && now - last.at < (last.repeats < MAX_REPEATS ? SHOWS_WITHIN_MS : REPEAT_AGAIN_MS)) return false;
    this.unconfirmed.set(attribute, { value, at: now, repeats: isRepeat ? last.repeats + 1 : 0 });
    return true;
  }
}

/** A structure may have more fields than we set, and a wide number may be a bigint. */
function matches(shown: unknown, wanted: unknown): boolean {
  if (typeof wanted !== 'object' || wanted === null) {
    return (typeof shown === 'bigint' ? Number(shown) : shown) === wanted;
  }
  if (typeof shown !== 'object' || shown === null) return false;
  return Object.entries(wanted).every(([key, value]) => matches(Reflect.get(shown, key), value));
}
