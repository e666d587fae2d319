import { Fragment, type VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeDuration } from '../../../src/rules/sentence.ts';
import type { Overview, SunDay, Timeline } from '../../../src/rules/views.ts';
import { Select } from '../kit/fields.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Empty, Loaded } from '../kit/notes.tsx';
import { byName, count, formatDate, joined, timeOf } from '../kit/wording.ts';
import { isOn, spansOn } from './week-layout.ts';
import { type Plan, Track } from './week-track.tsx';

type Frame = Pick<Timeline, 'days' | 'timeZone'>;

const HOURS = [0, 6, 12, 18];
const EVENTS_LISTED = 16;

const keyOf = ({ id, name }: Plan): string => id ?? name;

export function Week({ overview }: { overview: Overview }): VNode {
  const version = overview.rules
    .map(({ rule, pausedUntil, skips }) => [rule.id, rule.version, pausedUntil, skips])
    .join();
  const query = useQuery('rules.timeline', {}, { version });
  const [chosen, setChosen] = useState('');
  return (
    <Loaded query={query}>
      {({ devices, ...frame }) => {
        const plans = devices
          .filter(({ spans, events, leftOut }) => leftOut ?? spans.length + events.length > 0)
          .sort(byName);
        if (plans.length === 0) {
          return (
            <Empty icon="clock" title="Nothing is planned this week">
              <p>Rules that go by the clock or the sun appear here. Add one under Rules.</p>
            </Empty>
          );
        }
        const plan = plans.length === 1 ? plans[0] : plans.find((each) => keyOf(each) === chosen);
        const options = plans.map((each) => [keyOf(each), each.name] as const);
        return (
          <>
            <div class="h-fields">
              <Select
                label="Device"
                value={plan ? keyOf(plan) : ''}
                options={plans.length > 1 ? [['', 'All devices'], ...options] : options}
                onChange={setChosen}
              />
            </div>
            <div class="h-week h-panel" data-all={!plan}>
              {plan ? <OneDevice plan={plan} {...frame} /> : <AllDevices plans={plans} {...frame} />}
              <p class="h-week-key h-hint" aria-hidden="true">
                <span data-part="on" /> On
                <span data-part="event" /> A rule acts
                {plans.some(({ leftOut }) => leftOut) && (
                  <>
                    <span data-part="left-out" /> Skipped or paused
                  </>
                )}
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

function AllDevices({ plans, days, timeZone }: Frame & { plans: Plan[] }): VNode {
  return (
    <>
      <div class="h-week-hours h-week-days" aria-hidden="true">
        {days.map((day) => (
          <span key={day.date}>{nameOf(day, timeZone)}</span>
        ))}
      </div>
      {plans.map((plan) => {
        const ms = plan.spans.reduce((sum, { from, to }) => sum + Date.parse(to) - Date.parse(from), 0);
        return (
          <Fragment key={keyOf(plan)}>
            <span class="h-week-day">{plan.name}</span>
            <div class="h-week-days">
              {days.map((day) => (
                <Track key={day.date} {...{ day, plan, timeZone }} />
              ))}
            </div>
            <p class="h-week-words h-hint">
              {joined(
                ms > 0 && `On for ${describeDuration(Math.ceil(ms / 60_000) * 60)}`,
                plan.events.length > 0 && count(plan.events.length, 'action'),
                plan.leftOut && `${plan.leftOut.length} left out`,
              )}
            </p>
          </Fragment>
        );
      })}
    </>
  );
}

function OneDevice({ plan, days, timeZone }: Frame & { plan: Plan }): VNode {
  return (
    <>
      <div class="h-week-hours" aria-hidden="true">
        {HOURS.map((hour) => (
          <span key={hour}>{formatDate(hour * 3_600_000, { hour: 'numeric', timeZone: 'UTC' })}</span>
        ))}
      </div>
      {days.map((day) => (
        <Fragment key={day.date}>
          <span class="h-week-day">{nameOf(day, timeZone)}</span>
          <Track {...{ day, plan, timeZone }} />
          <p class="h-week-words h-hint">{wordsFor(day, plan, timeZone)}</p>
        </Fragment>
      ))}
    </>
  );
}

function nameOf({ start }: SunDay, timeZone: string): string {
  return `${formatDate(start, { weekday: 'short', timeZone })} ${formatDate(start, { day: 'numeric', timeZone })}`;
}

function wordsFor(day: SunDay, { events, leftOut = [], spans }: Plan, timeZone: string): string {
  const list = (all: Plan['events']): string => {
    const own = all.filter(({ at }) => isOn(day, at));
    const words = own.slice(0, EVENTS_LISTED).map(({ at, action }) => `${timeOf(at, timeZone)}\u00a0${action}`);
    return words.join(', ') + (own.length > words.length ? ` and ${own.length - words.length} more` : '');
  };
  const missing = list(leftOut);
  const usual = spansOn(day, spans).length > 0 ? 'On all day' : 'Nothing planned';
  return joined(list(events), missing && `Left out: ${missing}`) || usual;
}
