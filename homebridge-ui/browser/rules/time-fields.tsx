import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeDuration, describeTime } from '../../../src/rules/sentence.ts';
import { formatTime, parseDuration, parseTime, type SunEvent } from '../../../src/rules/time-text.ts';
import { type Day, DAYS } from '../../../src/rules/types.ts';
import { Chips, Choice, type FieldProps, Group, type Options, ParsedField, Select } from '../kit/fields.tsx';
import { formatDate, HOUR_12 } from '../kit/wording.ts';

type Anchor = SunEvent | 'clock' | undefined;

const ANCHORS: Options<Anchor> = [
  ['clock', 'A time'],
  ['sunrise', 'Sunrise'],
  ['sunset', 'Sunset'],
  ['dawn', 'Dawn'],
  ['dusk', 'Dusk'],
];

/** 1 January 2024 was a Monday. */
const DAY_OPTIONS = DAYS.map(
  (day, index) => [day, formatDate(Date.UTC(2024, 0, 1 + index), { weekday: 'short', timeZone: 'UTC' })] as const,
);

interface TimeProps extends FieldProps<string | undefined> {
  /** The title of the choice to have no time at all. */
  none?: string;
  /** The clock time to start from. */
  usual: string;
}

/** A clock time or a sun time. The text of a time that cannot be read yet is `''`. */
export function TimeField({ label, value, onChange, none, usual }: TimeProps): VNode {
  const time = value === undefined ? undefined : parseTime(value);
  const anchor = value === undefined ? undefined : (time?.sun ?? 'clock');
  const [before, setBefore] = useState(!time?.sun || time.seconds <= 0);
  const [offset, setOffset] = useState(time?.sun && time.seconds !== 0 ? Math.abs(time.seconds) : undefined);
  const setSun = (sun: SunEvent | undefined, seconds: number | undefined, before: boolean): void => {
    setBefore(before);
    setOffset(seconds);
    onChange(formatTime({ sun, seconds: (before ? -1 : 1) * (seconds ?? 0) }));
  };
  const setAnchor = (next: Anchor): void => {
    if (next === undefined || next === 'clock') onChange(next && usual);
    else setSun(next, offset, before);
  };
  return (
    <div class="h-when">
      <Choice
        label={label}
        value={anchor}
        options={none ? [[undefined, none], ...ANCHORS] : ANCHORS}
        onChange={setAnchor}
      />
      {anchor === 'clock' && (
        <ClockField label={`${label}: time`} required value={value} onChange={(text = '') => onChange(text)} />
      )}
      {time?.sun && (
        <div class="h-offset">
          <ParsedField
            label={`${label}: offset`}
            placeholder="0 min"
            complaint="Type up to 12 h, such as 30 min."
            parse={(text) => parseTime(`dawn+${text}`)?.seconds}
            format={describeDuration}
            value={offset}
            onChange={(seconds) => setSun(time.sun, seconds, before)}
          />
          <Select
            label={`${label}: before or after`}
            value={before}
            options={[
              [true, 'before'],
              [false, 'after'],
            ]}
            onChange={(next) => setSun(time.sun, offset, next)}
          />
        </div>
      )}
    </div>
  );
}

/** Shows 12 or 24 hours by the locale, and reads both. Its value is always in 24. */
export function ClockField(props: FieldProps<string | undefined> & { required?: boolean }): VNode {
  const example = HOUR_12 ? '8:30 PM' : '20:30';
  const parse = (text: string): string | undefined => {
    const time = parseTime(text);
    return time && !time.sun ? formatTime(time) : undefined;
  };
  return (
    <ParsedField
      {...props}
      value={props.value === '' ? undefined : props.value}
      placeholder={example}
      complaint={`Type a time such as ${example}.`}
      parse={parse}
      format={(text) => describeTime(text, HOUR_12)}
    />
  );
}

/** In seconds. People type `10` for minutes, or `90 s`, or `1h30`. */
export function DurationField(
  props: FieldProps<number | undefined> & { placeholder?: string; required?: boolean },
): VNode {
  return (
    <ParsedField
      {...props}
      parse={parseDuration}
      format={describeDuration}
      complaint="Type a length such as 10 min, 30 s or 1h30."
    />
  );
}

export function DaysField({ value, onChange }: Omit<FieldProps<Day[]>, 'label'>): VNode {
  return (
    <div class="h-days">
      <Group label="Days">
        <Chips
          value={value}
          options={DAY_OPTIONS}
          onChange={(days) => onChange(DAYS.filter((day) => days.includes(day)))}
        />
      </Group>
    </div>
  );
}
