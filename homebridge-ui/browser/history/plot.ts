import uPlot from 'uplot';

// This file and uPlot are fetched when the first chart is shown.

export interface Series {
  name: string;
  color: string;
  /** Null is a gap. */
  values: readonly (number | null)[];
}

export interface Plot {
  /** Bars are stacked. */
  kind: 'bars' | 'line';
  series: readonly Series[];
  /** The steps that may get a label on the axis, with their labels. */
  ticks: ReadonlyMap<number, string>;
  /** The steps to shade. */
  gaps?: readonly number[];
}

const HEIGHT = 200;
const Y_AXIS_WIDTH = 46;
/** Generous for `FONT`, so that labels such as "12:00 AM" stay apart. */
const LETTER_WIDTH = 9;
const FONT = '12px system-ui, Helvetica, Arial, sans-serif';

/** Draws steps of equal width into `element`. Returns the function that removes the chart. */
export function draw(element: HTMLElement, plot: Plot, onPoint: (step: number | undefined) => void): () => void {
  const { kind, series, ticks, gaps = [] } = plot;
  const themed = (name: string) => (): string => getComputedStyle(element).getPropertyValue(name);
  const axis = { stroke: themed('--soft'), font: FONT, ticks: { show: false } };
  const steps = series[0]?.values.map((_, step) => step) ?? [];
  // Each bar reaches to the top of its stack, and the shorter ones are drawn over it.
  const layers =
    kind === 'line' ? series : series.map((each, index) => stacked(each, series.slice(0, index))).reverse();
  const paths = kind === 'bars' ? uPlot.paths.bars?.({ size: [0.72, 48] }) : undefined;
  const tickWidth = LETTER_WIDTH * Math.max(5, ...[...ticks.values()].map(({ length }) => length));
  const options: uPlot.Options = {
    width: element.clientWidth,
    height: HEIGHT,
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false, y: false } },
    scales: {
      x: { time: false, range: [-0.5, steps.length - 0.5] },
      y: kind === 'bars' ? { range: (_, __, max) => [0, max > 0 ? max * 1.05 : 1] } : {},
    },
    axes: [
      {
        ...axis,
        size: 26,
        grid: { show: false },
        splits: ({ width }) => thinned([...ticks.keys()], (width - Y_AXIS_WIDTH) / tickWidth),
        values: (_, splits) => splits.map((step) => ticks.get(step) ?? ''),
      },
      { ...axis, size: Y_AXIS_WIDTH, grid: { stroke: themed('--line'), width: 1 } },
    ],
    series: [
      {},
      ...layers.map(({ color, values }) =>
        paths
          ? { paths, fill: color, width: 0, points: { show: false } }
          : { stroke: color, width: 1.5, points: { show: false, filter: loneSteps(values), fill: color } },
      ),
    ],
    hooks: {
      setCursor: [({ cursor }) => onPoint(cursor.idx ?? undefined)],
      drawClear: [(chart) => shade(chart, gaps, themed('--line')())],
    },
  };
  const chart = new uPlot(options, [steps, ...layers.map(({ values }) => [...values])], element);
  const resizes = new ResizeObserver(() => {
    if (element.clientWidth > 0) chart.setSize({ width: element.clientWidth, height: HEIGHT });
  });
  resizes.observe(element);
  const themes = new MutationObserver(() => chart.redraw());
  themes.observe(document.body, { attributeFilter: ['class'] });
  return () => {
    resizes.disconnect();
    themes.disconnect();
    chart.destroy();
  };
}

function stacked(top: Series, below: readonly Series[]): Series {
  const under = (step: number): number => below.reduce((sum, { values }) => sum + (values[step] ?? 0), 0);
  return { ...top, values: top.values.map((value, step) => (value === null ? null : value + under(step))) };
}

/** A value between two gaps, such as the first of a new device, makes no line and needs a dot. */
function loneSteps(values: Series['values']): number[] {
  const has = (step: number): boolean => typeof values[step] === 'number';
  return [...values.keys()].filter((step) => has(step) && !has(step - 1) && !has(step + 1));
}

function thinned(steps: number[], room: number): number[] {
  const every = Math.ceil(steps.length / Math.max(1, room));
  return steps.filter((_, index) => index % every === 0);
}

function shade(chart: uPlot, steps: readonly number[], color: string): void {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.fillStyle = color;
  for (const step of steps) {
    const [left = 0, right = 0] = [-0.5, 0.5].map((edge) => Math.round(chart.valToPos(step + edge, 'x', true)));
    ctx.fillRect(left, bbox.top, right - left, bbox.height);
  }
  ctx.restore();
}
