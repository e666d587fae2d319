import type { VNode } from 'preact';
import type { Period, Usage } from '../../../src/history/views.ts';
import { Button } from '../kit/buttons.tsx';
import { useFields, useQuery } from '../kit/hooks.ts';
import { Empty, Loaded } from '../kit/notes.tsx';
import { Tabs } from '../kit/tabs.tsx';
import { formatDate } from '../kit/wording.ts';
import { UsageView } from './usage-view.tsx';

const PERIODS = [
  { id: 'day', title: 'Day' },
  { id: 'month', title: 'Month' },
  { id: 'year', title: 'Year' },
] as const;

const TITLES: Record<Period, Intl.DateTimeFormatOptions> = {
  day: { weekday: 'short', day: 'numeric', month: 'long' },
  month: { month: 'long', year: 'numeric' },
  year: { year: 'numeric' },
};

export function EnergyTab(): VNode {
  const [shown, show] = useFields<{ period: Period; date?: string }>({ period: 'month' });
  const query = useQuery('history.usage', shown);
  const titleOf = ({ at, period, timeZone }: Usage): string => formatDate(at[0] ?? 0, { ...TITLES[period], timeZone });
  return (
    <Loaded query={query}>
      {(usage) =>
        usage.devices.length === 0 ? (
          <Empty icon="bolt" title="No device measures energy">
            <p>Add a plug with a meter, and its use and cost appear here.</p>
          </Empty>
        ) : (
          <div class="h-stack">
            <div class="h-period">
              <Tabs
                minor
                label="Period"
                tabs={PERIODS}
                current={shown.period}
                onChange={(period) => show({ period, date: undefined })}
              />
              <div class="h-actions">
                <Button
                  look="quiet"
                  icon="back"
                  label="Earlier"
                  disabled={!usage.earlier}
                  onClick={() => show({ date: usage.earlier })}
                />
                <h2 aria-live="polite">{titleOf(usage)}</h2>
                <Button
                  look="quiet"
                  icon="next"
                  label="Later"
                  disabled={!usage.later}
                  onClick={() => show({ date: usage.later })}
                />
              </div>
            </div>
            <UsageView usage={usage} title={titleOf(usage)} />
          </div>
        )
      }
    </Loaded>
  );
}
