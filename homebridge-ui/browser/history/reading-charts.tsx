import type { VNode } from 'preact';
import { infoOf } from '../../../src/devices/state-keys.ts';
import type { Readings } from '../../../src/history/views.ts';
import { amount, formatDate, momentOf, timeOf, titleOf } from '../kit/wording.ts';
import { Chart, COLORS } from './chart.tsx';

export type Span = 'day' | 'week' | 'year';

const NAMES: Record<string, string | undefined> = { watts: 'Power', celsius: 'Temperature', lux: 'Light level' };

/** An axis is labelled where this text changes from one step to the next. */
const TICKS: Record<Span, Intl.DateTimeFormatOptions> = {
  day: { hour: 'numeric' },
  week: { weekday: 'short' },
  year: { month: 'short' },
};

export function ReadingCharts({ readings, span }: { readings: Readings; span: Span }): VNode {
  const { at, means, timeZone } = readings;
  const texts = at.map((time) => formatDate(time, { ...TICKS[span], timeZone }));
  const ticks = new Map<number, string>();
  texts.forEach((text, step) => {
    if (step > 0 && text !== texts[step - 1]) ticks.set(step, span === 'day' ? timeOf(at[step] ?? 0, timeZone) : text);
  });
  const when = (step: number): string =>
    span === 'year' ? formatDate(at[step] ?? 0, { dateStyle: 'medium', timeZone }) : momentOf(at[step] ?? 0, timeZone);
  return (
    <>
      {Object.entries(means).map(([key, values]) => {
        const [name, unit] = [NAMES[key] ?? titleOf(key), infoOf(key)?.unit ?? ''];
        const format = (value: number): string => amount(value, unit, 1);
        const known = values.filter((value) => value !== null);
        const label = `${name}, from ${format(Math.min(...known))} to ${format(Math.max(...known))}`;
        const series = [{ name, color: COLORS[0], values }];
        return (
          <section key={key}>
            <h4 class="h-caption">
              {name} <span class="h-unit">({unit})</span>
            </h4>
            <Chart kind="line" data={readings} titleOf={when} {...{ label, series, ticks, format }} />
          </section>
        );
      })}
    </>
  );
}
