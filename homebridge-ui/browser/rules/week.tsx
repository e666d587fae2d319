import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Overview, SunDay, Timeline } from '../../../src/rules/views.ts';
import { Select } from '../kit/fields.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Empty, Loaded } from '../kit/notes.tsx';
import { byName, formatDate, timeOf } from '../kit/wording.ts';
import { nightOf, shareOfDay } from './week-layout.ts';

type Plan = Timeline['devices'][number];

const HOURS = [0, 6, 12, 18];

export function Week({ overview }: { overview: Overview }): VNode {
  const query = useQuery(
    'rules.timeline',
    {},
    { version: overview.rules.map(({ rule }) => rule.id + String(rule.version)).join() },
  );
  const [chosen, setChosen] = useState<string>();
  return (
    <Loaded query={query}>
      {({ devices, days, timeZone }) => {
        const plans = devices.filter(({ spans, events }) => spans.length + events.length > 0).sort(byName);
        const plan = plans.find(({ id, name }) => (id ?? name) === chosen) ?? plans[0];
        if (!plan) {
          return (
            <Empty icon="clock" title="Nothing is planned this week">
              <p>Rules that go by the clock or the sun appear here. Add one under Rules.</p>
            </Empty>
          );
        }
        return (
          <>
            <div class="h-fields">
              <Select
                label="Device"
                value={plan.id ?? plan.name}
                options={plans.map(({ id, name }) => [id ?? name, name])}
                onChange={setChosen}
              />
            </div>
            <div class="h-week h-panel">
              <div class="h-week-hours" aria-hidden="true">
                {HOURS.map((hour) => (
                  <span key={hour}>{formatDate(hour * 3_600_000, { hour: 'numeric', timeZone: 'UTC' })}</span>
                ))}
              </div>
              {days.map((day) => (
                <Day key={day.date} day={day} plan={plan} timeZone={timeZone} />
              ))}
              <p class="h-week-key h-hint" aria-hidden="true">
                <span data-part="on" /> On
                <span data-part="event" /> A rule acts
                <span data-part="night" />{' '}
                {overview.place.latitude === undefined ? 'Night, once you have set a location' : 'Night'}
                <span data-part="now" /> Now
              </p>
            </div>
          </>
        );
      }}
    </Loaded>
  );
}

function Day({ day, plan, timeZone }: { day: SunDay; plan: Plan; timeZone: string }): VNode {
  const percent = (at: string): number => 100 * shareOfDay(at, day, timeZone);
  const between = (from: string, to: string): Record<string, string> => ({
    left: `${percent(from)}%`,
    right: `${100 - percent(to)}%`,
  });
  const within = (at: string): boolean =>
    Date.parse(at) >= Date.parse(day.start) && Date.parse(at) < Date.parse(day.end);
  const time = (at: string): string => timeOf(at, timeZone);
  const spans = plan.spans.filter(
    ({ from, to }) => Date.parse(to) > Date.parse(day.start) && Date.parse(from) < Date.parse(day.end),
  );
  const events = plan.events.filter(({ at }) => within(at));
  const now = new Date().toISOString();
  return (
    <>
      <span class="h-week-day">
        {formatDate(day.start, { weekday: 'short', timeZone })} {formatDate(day.start, { day: 'numeric', timeZone })}
      </span>
      <div class="h-week-track" aria-hidden="true">
        {nightOf(day).map(([from, to]) => (
          <span key={from} data-part="night" style={between(from, to)} />
        ))}
        {spans.map(({ from, to, rule }) => (
          <span key={from} data-part="on" style={between(from, to)} title={`${rule}: ${time(from)} to ${time(to)}`} />
        ))}
        {events.map(({ at, action, rule }, index) => (
          <span
            key={index}
            data-part="event"
            style={{ left: `${percent(at)}%` }}
            title={`${rule}: ${action} at ${time(at)}`}
          />
        ))}
        {within(now) && <span data-part="now" style={{ left: `${percent(now)}%` }} />}
      </div>
      <p class="h-week-words h-hint">
        {events.map(({ at, action }) => `${time(at)}\u00a0${action}`).join(', ') ||
          (spans.length > 0 ? 'On all day' : 'Nothing planned')}
      </p>
    </>
  );
}
