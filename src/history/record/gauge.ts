import type { DeviceState } from '../../devices/state.ts';
import { HOUR_MS, type Zone } from '../../rules/zone.ts';
import { READING_KEYS } from '../keys.ts';
import { type Carry, type Means, rounded, SLOT_MS, type Slots } from '../store/records.ts';

/** What a meter counted during a gap is kept if the gap lies within one day, or is no longer than this. */
const BRIDGED_MS = HOUR_MS;

/** Slots begin at each ten minutes of the home's clock, so none straddles midnight. */
export function slotOf(at: number, zone: Zone): number {
  return at - (zone.wallOf(at) % SLOT_MS);
}

interface OpenSlot {
  at: number;
  ms: number;
  wh: number;
  sums: Map<string, { total: number; ms: number }>;
}

/** Turns one device's readings into slots: time-weighted means, and the energy by which its meter rose. */
export class Gauge {
  meter: Carry['meter'];
  /** Whether the unsaved slots hold more than the same readings again. */
  hasNews = false;
  /** Those of the last slot that was watched. */
  lastMeans?: Means;
  private readonly zone: Zone;
  private readonly isMeter: boolean;
  /** The readings that hold from `at` on. Undefined while the device is away. */
  private held?: DeviceState;
  private at: number;
  private counting = false;
  private slot?: OpenSlot;
  private closed: Slots[] = [];

  constructor(zone: Zone, now: number, isMeter: boolean, meter: Carry['meter']) {
    this.zone = zone;
    this.at = now;
    this.isMeter = isMeter;
    this.meter = meter;
  }

  hold(now: number, state: DeviceState | undefined): void {
    this.advance(now);
    this.held = state;
    if (!state) this.counting = false;
  }

  /** Takes a fresh reading of the meter. One that has fallen was reset, and counts from there. */
  count(now: number, kwh: number): void {
    this.advance(now);
    const { meter } = this;
    const wh = meter ? (kwh - meter.kwh) * 1000 : 0;
    if (wh > 0 && this.counting) this.slotAt(now).wh += wh;
    else if (wh > 0 && meter) this.bridge(meter.at, now, wh);
    if (wh !== 0) this.hasNews = true;
    this.meter = { at: now, kwh, since: Math.min(now, meter?.since ?? now) };
    this.counting = true;
  }

  advance(now: number): void {
    while (this.held && this.at < now) {
      const slot = this.slotAt(this.at);
      const ms = Math.min(now, slot.at + SLOT_MS) - this.at;
      for (const key of READING_KEYS) {
        const value = this.held[key];
        if (typeof value !== 'number' || !Number.isFinite(value)) continue;
        const { total, ms: before } = slot.sums.get(key) ?? { total: 0, ms: 0 };
        slot.sums.set(key, { total: total + value * ms, ms: before + ms });
      }
      slot.ms += ms;
      this.at += ms;
    }
    this.at = Math.max(this.at, now);
    if (this.slot && this.slot.at + SLOT_MS <= now) this.closeSlot();
    if (this.meter && this.counting) this.meter = { ...this.meter, at: this.at };
  }

  /** The clock was set: what was `from` is now `to`. */
  jump(from: number, to: number): void {
    this.advance(from);
    this.closeSlot();
    this.at = to;
  }

  closeSlot(): void {
    if (!this.slot) return;
    const slots = this.finish(this.slot);
    this.slot = undefined;
    const [at, , seconds, wh, means] = slots;
    const text = JSON.stringify(means);
    if (seconds > 0 && text !== JSON.stringify(this.lastMeans ?? means)) this.hasNews = true;
    const last = this.closed.at(-1);
    const follows = last && last[0] + last[1] * SLOT_MS === at && last[2] === seconds && last[3] === wh;
    if (follows && JSON.stringify(last[4]) === text) last[1]++;
    else this.closed.push(slots);
    if (seconds > 0) this.lastMeans = means;
  }

  /** The unsaved slots, with the one in progress. */
  list(): Slots[] {
    return [...this.closed.map((slots): Slots => [...slots]), ...(this.slot ? [this.finish(this.slot)] : [])];
  }

  /** Hands over the slots. One in progress goes too if it holds energy, which must be stored with `meter`. */
  take(): Slots[] {
    if (this.slot?.wh) this.closeSlot();
    this.hasNews = false;
    return this.closed.splice(0);
  }

  /** Spreads the energy over a gap, which stays a gap: its slots were watched for no time. */
  private bridge(from: number, to: number, wh: number): void {
    if (to - from > BRIDGED_MS && this.zone.dayOf(from) !== this.zone.dayOf(to)) return;
    if (to <= from) return void (this.slotAt(to).wh += wh);
    for (let at = from; at < to;) {
      const slot = this.slotAt(at);
      const end = Math.min(to, slot.at + SLOT_MS);
      slot.wh += (wh * (end - at)) / (to - from);
      at = end;
    }
  }

  private slotAt(at: number): OpenSlot {
    if (this.slot && (at < this.slot.at || at >= this.slot.at + SLOT_MS)) this.closeSlot();
    return (this.slot ??= { at: slotOf(at, this.zone), ms: 0, wh: 0, sums: new Map() });
  }

  private finish({ at, ms, wh, sums }: OpenSlot): Slots {
    const means: Means = {};
    for (const [key, sum] of sums) means[key] = rounded(sum.total / sum.ms, 2);
    return [at, 1, Math.round(ms / 1000), this.isMeter ? rounded(wh, 3) : null, means];
  }
}
