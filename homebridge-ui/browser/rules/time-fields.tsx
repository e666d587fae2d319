import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { formatDateRange, parseDateRange, splitDates } from '../../../src/rules/date-text.ts';
import { describeDuration, describeTime } from '../../../src/rules/sentence.ts';
import {
  formatTime,
  parseClockTime,
  parseDuration,
  parseTime,
  type SunEvent,
  type TimeOfDay,
} from '../../../src/rules/time-text.ts';
import { type Day, DAYS } from '../../../src/rules/types.ts';
import { Button } from '../kit/buttons.tsx';
import { Chips, Choice, type FieldProps, Group, type Options, ParsedField, Select } from '../kit/fields.tsx';
import { formatDate, HOUR_12, titleOf } from '../kit/wording.ts';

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

type Qualifiers = Pick<TimeOfDay, 'random' | 'notBefore' | 'notAfter'>;

/** A clock time or a sun time, with its rare options folded away. A time that cannot be read yet is `''`. */
export function TimeField(props: TimeProps): VNode {
  const { label, value, onChange } = props;
  // Kept apart from the value, which cannot be parsed while it is half typed.
  const [qualifiers, setQualifiers] = useState((): Qualifiers => {
    const { random, notBefore, notAfter } = parseTime(value ?? '') ?? {};
    return { random, notBefore, notAfter };
  });
  const [open, setOpen] = useState(Object.values<number | undefined>(qualifiers).some((each) => each !== undefined));
  const plain = value?.replace(/ (±|not ).*/, '');
  const set = (text: string | undefined, next = qualifiers): void => {
    const time = parseTime(text ?? '');
    setQualifiers(next);
    onChange(time ? formatTime({ ...time, ...(time.sun ? next : { random: next.random }) }) : text);
  };
  return (
    <>
      <PlainTimeField {...props} value={plain} onChange={set}>
        {plain !== undefined && !open && (
          <Button
            look="quiet"
            icon="sliders"
            label={`${label}: random offset and limits`}
            onClick={() => setOpen(true)}
          />
        )}
      </PlainTimeField>
      {plain !== undefined && open && (
        <div class="h-fields" data-narrow>
          <DurationField
            label={`${label}: give or take`}
            placeholder="Exactly"
            value={qualifiers.random}
            onChange={(random) => set(plain, { ...qualifiers, random })}
          />
          {parseTime(plain)?.sun &&
            (['notBefore', 'notAfter'] as const).map((limit) => (
              <ParsedField
                key={limit}
                label={`${label}: ${titleOf(limit).toLowerCase()}`}
                placeholder="No limit"
                complaint="Type a time such as 17:00."
                parse={parseClockTime}
                format={(seconds) => describeTime(formatTime({ seconds }), HOUR_12)}
                value={qualifiers[limit]}
                onChange={(seconds) => set(plain, { ...qualifiers, [limit]: seconds })}
              />
            ))}
        </div>
      )}
    </>
  );
}

function PlainTimeField({
  label,
  value,
  onChange,
  none,
  usual,
  children,
}: TimeProps & { children: ComponentChildren }): VNode {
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
      {children}
    </div>
  );
}

/** Shows 12 or 24 hours by the locale, and reads both. Its value is always in 24. */
export function ClockField(props: FieldProps<string | undefined> & { required?: boolean }): VNode {
  const example = HOUR_12 ? '8:30 PM' : '20:30';
  const parse = (text: string): string | undefined => {
    const time = parseTime(text);
    return time && !time.sun && !time.random ? formatTime(time) : undefined;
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

export function DatesField(props: FieldProps<string[] | undefined>): VNode {
  const parse = (text: string): string[] | undefined => {
    const ranges = splitDates(text).map(parseDateRange);
    return ranges.every((range) => range !== undefined) ? ranges.map(formatDateRange) : undefined;
  };
  return (
    <ParsedField
      {...props}
      hint="Without a year, every year."
      placeholder="1 Dec to 6 Jan, 14 March 2027"
      complaint="Type dates such as 1 Dec to 6 Jan, or 2027-03-14."
      parse={parse}
      format={(dates) => dates.join(', ')}
    />
  );
}
