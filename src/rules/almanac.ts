import { getTimes, type SunTimes } from 'suncalc';
import { isEvening, limitsOf, type SunEvent, type TimeOfDay } from './time-text.ts';
import type { Place } from './types.ts';
import type { SunDay } from './views.ts';
import { dateOf, DAY_MS, iso, Zone } from './zone.ts';

const CACHED_DAYS = 800;

type SunOfDay = Partial<Record<SunEvent, number>> & Pick<SunDay, 'polar'>;

/** The instants of clock times and sun events at one place. */
export class Almanac {
  readonly place: Place;
  readonly zone: Zone;
  private readonly days = new Map<number, SunOfDay>();

  constructor(place: Place) {
    this.place = place;
    this.zone = new Zone(place.timeZone);
  }

  get located(): boolean {
    return this.place.latitude !== undefined && this.place.longitude !== undefined;
  }

  /** Undefined with no location, or on a day without that sun event, unless a limit stands in for it. */
  instantOf(day: number, time: TimeOfDay, shiftSeconds = 0): number | undefined {
    const onClock = (seconds: number): number => this.zone.instantOf(day * DAY_MS + seconds * 1000);
    if (!time.sun) return onClock(time.seconds + shiftSeconds);
    if (!this.located) return undefined;
    const sun = this.sunOn(day);
    // Where it stays dark, the evening has come already and the morning never does. Where it stays light, the reverse.
    const event = sun[time.sun] ?? (isEvening(time.sun) === (sun.polar === 'night') ? -Infinity : Infinity);
    const { earliest, latest } = limitsOf(time);
    let at = event + (time.seconds + shiftSeconds) * 1000;
    if (earliest !== undefined) at = Math.max(at, onClock(earliest));
    if (latest !== undefined) at = Math.min(at, onClock(latest));
    return Number.isFinite(at) ? at : undefined;
  }

  describeDay(day: number): SunDay {
    const sun = this.sunOn(day);
    const text = (at?: number): string | null => (at === undefined ? null : iso(at));
    return {
      date: dateOf(day),
      start: iso(this.zone.startOf(day)),
      end: iso(this.zone.startOf(day + 1)),
      dawn: text(sun.dawn),
      sunrise: text(sun.sunrise),
      sunset: text(sun.sunset),
      dusk: text(sun.dusk),
      ...(sun.polar && { polar: sun.polar }),
    };
  }

  sunOn(day: number): SunOfDay {
    const { latitude, longitude } = this.place;
    if (latitude === undefined || longitude === undefined) return {};
    let sun = this.days.get(day);
    if (!sun) {
      if (this.days.size >= CACHED_DAYS) this.days.clear();
      // suncalc answers for the solar noon nearest to the instant that it is given.
      sun = toSeconds(getTimes(new Date(this.zone.instantOf((day + 0.5) * DAY_MS)), latitude, longitude));
      this.days.set(day, sun);
    }
    return sun;
  }
}

function toSeconds({ dawn, sunrise, sunset, dusk, alwaysUp, alwaysDown }: SunTimes): SunOfDay {
  const whole = (date: Date | null): number | undefined =>
    date ? Math.round(date.getTime() / 1000) * 1000 : undefined;
  const polar = alwaysUp ? 'day' : alwaysDown ? 'night' : undefined;
  return { dawn: whole(dawn), sunrise: whole(sunrise), sunset: whole(sunset), dusk: whole(dusk), polar };
}

export function sunToday(place: Place, now: number): SunDay {
  const almanac = new Almanac(place);
  return almanac.describeDay(almanac.zone.dayOf(now));
}
