import { type Activity, AWAY, BACK, type Happening } from '../../devices/activity.ts';
import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DeviceState, hasAny } from '../../devices/state.ts';
import type { Zone } from '../../rules/zone.ts';
import { CLOCK_IS_SET_AFTER } from '../../support/clock.ts';
import type { Scope } from '../../support/scope.ts';
import { type EveLog, eveValueOf } from '../eve/log.ts';
import { READING_KEYS, TIMELINE_KEYS } from '../keys.ts';
import type { Carry, Line, Means } from '../store/records.ts';
import { ChangeLog } from './change-log.ts';
import { Gauge } from './gauge.ts';

/** The wall clock has been set if it strays this far from the steady one between two looks. */
const JUMP_MS = 5000;

interface Track {
  log: ChangeLog;
  gauge?: Gauge;
  eve?: EveLog;
  /** What the last run left, and whether the device is away now. */
  carry: Carry;
}

export interface RecorderOptions {
  scope: Scope;
  registry: Registry;
  activity: Activity;
  zone: Zone;
}

/** Follows the devices, and holds what has not been handed to the store. */
export class Recorder {
  private readonly options: RecorderOptions;
  private readonly tracks = new Map<string, Track>();
  private seen = { wall: 0, steady: 0 };

  /** `carried` is from the store. What has happened since Hearth started is taken from the activity list. */
  constructor(options: RecorderOptions, carried: ReadonlyMap<string, Carry>) {
    const { scope, registry, activity } = options;
    this.options = options;
    for (const [id, carry] of carried) {
      const track = this.trackOf(id);
      track.carry = { ...carry };
      track.log.spent = carry.spent;
    }
    scope.onClose(activity.follow((happening) => this.onHappening(happening)));
    scope.onClose(registry.on((event) => this.onEvent(event)));
    for (const device of registry.list()) this.mendTimeline(device);
    this.advance();
  }

  get clockIsSet(): boolean {
    return this.options.scope.clock.now() > CLOCK_IS_SET_AFTER;
  }

  meterSince(id: string): number | undefined {
    const track = this.tracks.get(id);
    return (track?.gauge?.meter ?? track?.carry.meter)?.since;
  }

  note(id: string, at: number, what: DeviceState | string, cause?: Cause): void {
    if (at <= CLOCK_IS_SET_AFTER) return;
    const { log, eve, carry } = this.trackOf(id);
    for (const key of TIMELINE_KEYS) {
      if (typeof what === 'object' && key in what) carry.left = { ...carry.left, [key]: what[key] };
    }
    const value = eve && typeof what === 'object' ? eveValueOf(eve.kind, what) : undefined;
    if (log.add(at, what, cause) && value !== undefined) eve?.add(Math.floor(at / 1000), value);
  }

  carryOf(id: string): Carry {
    return this.tracks.get(id)?.carry ?? {};
  }

  eveOf(id: string): EveLog | undefined {
    return this.tracks.get(id)?.eve;
  }

  attachEve(id: string, eve: EveLog): void {
    this.trackOf(id).eve = eve;
  }

  /** The means of the last slot that has ended. */
  lastMeansOf(device: Device): Means | undefined {
    this.read(device, false);
    return this.tracks.get(device.id)?.gauge?.lastMeans;
  }

  /** What `take` would give, and the slots in progress. */
  readonly unsaved = (): Line[] => {
    this.advance();
    return [...this.tracks].map(([id, { log, gauge, eve }]) => {
      return { id, changes: log.list(), slots: gauge?.list(), eve: eve?.list(), carry: {} };
    });
  };

  /** The next batch, or nothing if nothing has happened. Steady readings wait for a batch that has news. */
  take({ isLast = false } = {}): Line[] | undefined {
    this.advance();
    const tracks = [...this.tracks];
    if (isLast) for (const [, { gauge }] of tracks) gauge?.closeSlot();
    if (!tracks.some(([, track]) => hasNews(track))) return undefined;
    return tracks.flatMap(([id, track]): Line[] => {
      const { log, gauge, eve, carry } = track;
      const isNews = hasNews(track);
      const lists = {
        changes: unlessEmpty(log.list()),
        slots: unlessEmpty(gauge?.take()),
        eve: unlessEmpty(eve?.take()),
      };
      log.clear();
      if (!isNews && !lists.slots && !lists.eve) return [];
      const latest = { meter: gauge?.meter ?? carry.meter, eve: eve?.carry ?? carry.eve, spent: log.spent };
      return [{ id, ...lists, carry: { ...carry, ...latest } }];
    });
  }

  private onHappening({ at, device, news: { summary, changes, cause } }: Happening): void {
    const { selfManaged, virtual } = device.descriptor;
    // Some devices are added afresh at every start.
    if (summary === 'added' && (selfManaged || virtual || this.tracks.has(device.id))) return;
    if (summary === 'removed') this.tracks.delete(device.id);
    else if (summary === AWAY || summary === BACK) this.noteAway(device, at, summary === AWAY);
    else this.note(device.id, at, changes ?? summary ?? '', cause);
  }

  private noteAway({ id }: Device, at: number, away: boolean): void {
    if (at <= CLOCK_IS_SET_AFTER || away === (this.tracks.get(id)?.carry.away ?? false)) return;
    this.trackOf(id).carry.away = away || undefined;
    this.note(id, at, away ? AWAY : BACK);
  }

  private onEvent(event: DeviceEvent): void {
    const { device } = event;
    if (event.type === 'availability') {
      this.read(device, false);
      // A driver may say that a device is back just before it reports, and the meter's old reading must not count.
      if (device.available && device.capabilities.energy) device.scope.after(0, () => this.read(device, true));
    } else if (event.type === 'state') {
      const { changes, previous, cause } = event;
      if (changes.kwhTotal !== undefined || hasAny(changes, READING_KEYS)) this.read(device, 'kwhTotal' in changes);
      if (cause.source !== 'startup') return;
      // It was switched while Hearth was stopped.
      const key = TIMELINE_KEYS.find((each) => each in changes && each in previous);
      if (key) this.note(device.id, this.options.scope.clock.now(), { [key]: changes[key] }, cause);
      this.mendTimeline(device);
    } else if (event.type === 'added') this.mendTimeline(device);
  }

  /** A power cut takes the latest changes, so those on record may end in a state that the device has left. */
  private mendTimeline({ id, state }: Device): void {
    const { left = {} } = this.carryOf(id);
    const key = TIMELINE_KEYS.find((each) => each in state);
    if (!key || !(key in left) || left[key] === state[key]) return;
    this.note(id, this.options.scope.clock.now(), { [key]: state[key] }, { source: 'startup' });
  }

  private advance(): void {
    for (const device of this.options.registry.list()) this.read(device, device.available);
  }

  private read(device: Device, meterIsFresh: boolean): void {
    const now = this.now();
    if (now === undefined) return;
    const { id, state, available, capabilities, availability } = device;
    if (availability.status !== 'starting') this.noteAway(device, now, !available);
    if (!hasAny(state, READING_KEYS) && state.kwhTotal === undefined) return;
    const track = this.trackOf(id);
    track.gauge ??= new Gauge(this.options.zone, now, capabilities.energy === true, track.carry.meter);
    track.gauge.hold(now, available ? state : undefined);
    if (meterIsFresh && state.kwhTotal !== undefined) track.gauge.count(now, state.kwhTotal);
  }

  /** Undefined while the clock is not set. If it has jumped, the gauges are told. */
  private now(): number | undefined {
    const { clock } = this.options.scope;
    const [wall, steady] = [clock.now(), clock.monotonic()];
    if (wall <= CLOCK_IS_SET_AFTER) return undefined;
    const expected = Math.round(this.seen.wall + steady - this.seen.steady);
    if (Math.abs(wall - expected) > JUMP_MS) for (const { gauge } of this.tracks.values()) gauge?.jump(expected, wall);
    this.seen = { wall, steady };
    return wall;
  }

  private trackOf(id: string): Track {
    const track = this.tracks.get(id) ?? { log: new ChangeLog(this.options.zone), carry: {} };
    this.tracks.set(id, track);
    return track;
  }
}

function hasNews({ log, gauge, eve }: Track): boolean {
  return log.list().length > 0 || gauge?.hasNews === true || eve?.hasNews === true;
}

function unlessEmpty<Item>(list: Item[] | undefined): Item[] | undefined {
  return list?.length ? list : undefined;
}
