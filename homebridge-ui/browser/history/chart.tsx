import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { joined } from '../kit/wording.ts';
import type { Plot } from './plot.ts';

/** They stand out on both themes, and from each other for the colour-blind. */
export const COLORS = ['#3b82d6', '#e08a1e', '#1f9e78', '#c45fa0', '#8a6fdf', '#8e8e96'] as const;

interface Props extends Plot {
  /** What the chart shows, for someone who cannot see it. */
  label: string;
  /** The chart is drawn again when this changes. */
  data: unknown;
  titleOf: (step: number) => string;
  format: (value: number) => string;
}

/** A chart, with the figures under the pointer, and all of them as a table on request. */
export function Chart(props: Props): VNode {
  const { label, data, series, titleOf, format } = props;
  const ref = useRef<HTMLDivElement>(null);
  const [pointed, setPointed] = useState<number>();
  const [isTable, setIsTable] = useState(false);
  useEffect(() => {
    const drawn = import('./plot.ts').then(({ draw }) => ref.current && draw(ref.current, props, setPointed));
    // If the chart cannot be fetched, the table stands in for it.
    drawn.catch(() => setIsTable(true));
    return () => void drawn.then((remove) => remove?.()).catch(() => undefined);
  }, [data]);

  const steps = series[0]?.values.map((_, step) => step) ?? [];
  const firstKnown = steps.findIndex((step) => series.some(({ values }) => values[step] !== null));
  const cell = (value: number | null | undefined): string => (typeof value === 'number' ? format(value) : 'no data');
  return (
    <div class="h-chart">
      <div ref={ref} role="img" aria-label={label} />
      <div class="h-chart-foot h-hint">
        <span>
          {pointed !== undefined &&
            pointed < steps.length &&
            joined(titleOf(pointed), ...series.map(({ name, values }) => `${name} ${cell(values[pointed])}`))}
        </span>
        <button type="button" class="h-link" aria-expanded={isTable} onClick={() => setIsTable(!isTable)}>
          {isTable ? 'Hide the table' : 'Show as a table'}
        </button>
      </div>
      {isTable && (
        <div class="h-scroll" role="region" aria-label={label} tabIndex={0}>
          <table class="h-table">
            <thead>
              <tr>
                <th>When</th>
                {series.map(({ name }, index) => (
                  <th key={index}>{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {steps.slice(Math.max(0, firstKnown)).map((step) => (
                <tr key={step}>
                  <th scope="row">{titleOf(step)}</th>
                  {series.map(({ values }, index) => (
                    <td key={index}>{cell(values[step])}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}
