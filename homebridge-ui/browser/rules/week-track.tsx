import type { VNode } from 'preact';
import type { EventView, SunDay, Timeline } from '../../../src/rules/views.ts';
import { timeOf } from '../kit/wording.ts';
import { isOn, nightOf, shareOfDay, spansOn } from './week-layout.ts';

export type Plan = Timeline['devices'][number];

/** More marks than this would hide the day behind them. */
const MOST_MARKS = 24;

/** One device's day, from midnight to midnight. */
export function Track({ day, plan, timeZone }: { day: SunDay; plan: Plan; timeZone: string }): VNode {
  const percent = (at: string): number => 100 * shareOfDay(at, day, timeZone);
  const between = (from: string, to: string): Record<string, string> => ({
    left: `${percent(from)}%`,
    right: `${100 - percent(to)}%`,
  });
  const time = (at: string): string => timeOf(at, timeZone);
  const marks = (part: string, events: EventView[] = [], note = ''): VNode[] => {
    const own = events.filter(({ at }) => isOn(day, at));
    return (own.length > MOST_MARKS ? [] : own).map(({ at, action, rule }, index) => (
      <span
        key={index}
        data-part={part}
        style={{ left: `${percent(at)}%` }}
        title={`${rule}: ${action} at ${time(at)}${note}`}
      />
    ));
  };
  const now = new Date().toISOString();
  return (
    <div class="h-week-track" aria-hidden="true">
      {nightOf(day).map(([from, to]) => (
        <span key={from} data-part="night" style={between(from, to)} />
      ))}
      {spansOn(day, plan.spans).map(({ from, to, rule }) => (
        <span key={from} data-part="on" style={between(from, to)} title={`${rule}: ${time(from)} to ${time(to)}`} />
      ))}
      {marks('event', plan.events)}
      {marks('left-out', plan.leftOut, ', skipped or paused')}
      {isOn(day, now) && <span data-part="now" style={{ left: `${percent(now)}%` }} />}
    </div>
  );
}
