import type { SunDay } from '../../../src/rules/views.ts';
import { formatDate } from '../kit/wording.ts';

/** From 0 to 1, by the clock on the wall: on the day the clocks change, 18:00 is still under the mark for 18:00. */
export function shareOfDay(at: string, { start, end }: SunDay, timeZone: string): number {
  if (Date.parse(at) <= Date.parse(start)) return 0;
  if (Date.parse(at) >= Date.parse(end)) return 1;
  const clock = formatDate(at, {
    hour: 'numeric',
    minute: 'numeric',
    hourCycle: 'h23',
    numberingSystem: 'latn',
    timeZone,
  });
  const [hours = 0, minutes = 0] = clock.match(/\d+/g)?.map(Number) ?? [];
  return (hours * 60 + minutes) / (24 * 60);
}

/** Far north, the sun may stay down all day, or set after midnight. Without a location there is no night. */
export function nightOf({ start, end, sunrise, sunset, polar }: SunDay): [from: string, to: string][] {
  if (polar === 'night') return [[start, end]];
  const morning: [string, string][] = sunrise ? [[start, sunrise]] : [];
  return sunset ? [...morning, [sunset, end]] : morning;
}

export function isOn({ start, end }: SunDay, at: string): boolean {
  return Date.parse(at) >= Date.parse(start) && Date.parse(at) < Date.parse(end);
}

export function spansOn<Span extends { from: string; to: string }>({ start, end }: SunDay, spans: Span[]): Span[] {
  return spans.filter(({ from, to }) => Date.parse(to) > Date.parse(start) && Date.parse(from) < Date.parse(end));
}
