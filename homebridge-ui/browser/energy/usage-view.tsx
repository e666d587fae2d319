import type { VNode } from 'preact';
import type { DeviceUsage, Period, Usage } from '../../../src/history/views.ts';
import { describeDuration } from '../../../src/rules/sentence.ts';
import { Chart, COLORS } from '../history/chart.tsx';
import type { Series } from '../history/plot.ts';
import { Box } from '../kit/layout.tsx';
import { amount, formatDate } from '../kit/wording.ts';

const HOURS_IN_A_YEAR = 8766;
/** A restart makes a shorter gap, which is not worth a remark. */
const NOTABLE_GAP_MINUTES = 15;

const STEPS: Record<Period, { tick: Intl.DateTimeFormatOptions; title: Intl.DateTimeFormatOptions }> = {
  day: { tick: { timeStyle: 'short' }, title: { timeStyle: 'short' } },
  month: { tick: { day: 'numeric' }, title: { weekday: 'short', day: 'numeric', month: 'short' } },
  year: { tick: { month: 'short' }, title: { month: 'long' } },
};

const energy = (kwh: number): string => amount(kwh, 'kWh', kwh < 1 ? 3 : kwh < 100 ? 1 : 0);
const colorOf = (rank: number): string => COLORS[Math.min(rank, COLORS.length - 1)] ?? '';

/** One period: its totals, its chart, and a row for each meter. */
export function UsageView({ usage, title }: { usage: Usage; title: string }): VNode {
  const { at, period, timeZone, gaps, pricePerKwh, currency } = usage;
  const devices = usage.devices.toSorted((a, b) => b.kwh - a.kwh);
  const sum = (key: 'kwh' | 'standbyWatts'): number => devices.reduce((all, device) => all + (device[key] ?? 0), 0);
  const style = currency
    ? ({ style: 'currency', currency } as const)
    : { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  const costOf = (kwh: number): string | undefined =>
    pricePerKwh === undefined ? undefined : (kwh * pricePerKwh).toLocaleString(undefined, style);
  const hasStandby = devices.some(({ standbyWatts }) => standbyWatts !== undefined);
  const standbyKwh = (sum('standbyWatts') * HOURS_IN_A_YEAR) / 1000;
  return (
    <>
      <dl class="h-totals">
        <Total name="Used" value={energy(sum('kwh'))} />
        <Total name="Cost" value={costOf(sum('kwh')) ?? '–'} hint={!costOf(0) && 'Set your price under Settings'} />
        <Total
          name="Standby"
          value={hasStandby ? amount(sum('standbyWatts'), 'W', 1) : '–'}
          hint={hasStandby ? `${costOf(standbyKwh) ?? energy(standbyKwh)} a year` : 'Known after 4 hours'}
        />
      </dl>
      <Box>
        <h3 class="h-caption">
          Energy <span class="h-unit">(kWh){gaps.length > 0 && ', shaded where data is missing'}</span>
        </h3>
        <Chart
          kind="bars"
          label={`Energy by device, ${title}`}
          data={usage}
          series={seriesOf(devices)}
          gaps={gaps}
          ticks={new Map(at.map((time, step) => [step, formatDate(time, { ...STEPS[period].tick, timeZone })]))}
          titleOf={(step) => formatDate(at[step] ?? 0, { ...STEPS[period].title, timeZone })}
          format={energy}
        />
      </Box>
      <table class="h-table" aria-label="Totals by device">
        <thead>
          <tr>
            <th>Device</th>
            <th>Used</th>
            {costOf(0) && <th>Cost</th>}
            <th>Standby</th>
          </tr>
        </thead>
        <tbody>
          {devices.map(({ id, name, kwh, standbyWatts, gapMinutes }, rank) => (
            <tr key={id}>
              <th scope="row">
                <span class="h-key" style={{ background: colorOf(rank) }} />
                {name}
                {gapMinutes >= NOTABLE_GAP_MINUTES && (
                  <div class="h-hint">No data for {describeDuration(gapMinutes * 60)}</div>
                )}
              </th>
              <td>{energy(kwh)}</td>
              {costOf(0) && <td>{costOf(kwh)}</td>}
              <td>{standbyWatts === undefined ? '–' : amount(standbyWatts, 'W', 1)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </>
  );
}

function Total({ name, value, hint }: { name: string; value: string; hint?: string | false }): VNode {
  return (
    <div class="h-panel">
      <dt class="h-caption">{name}</dt>
      <dd>
        <strong>{value}</strong>
        {hint && <div class="h-hint">{hint}</div>}
      </dd>
    </div>
  );
}

/** The devices that get no colour of their own share the last one. */
function seriesOf(devices: readonly DeviceUsage[]): Series[] {
  const own = devices.length > COLORS.length ? devices.slice(0, COLORS.length - 1) : devices;
  const series = own.map(({ name, steps }, rank): Series => ({ name, color: colorOf(rank), values: steps }));
  const others = devices.slice(own.length);
  const values = others[0]?.steps.map((_, step) => {
    const known = others.flatMap(({ steps }) => steps[step] ?? []);
    return known.length > 0 ? known.reduce((sum, kwh) => sum + kwh) : null;
  });
  return values ? [...series, { name: 'Others', color: colorOf(own.length), values }] : series;
}
