import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { READING_KEYS, TIMELINE_KEYS } from '../../../src/history/keys.ts';
import { EntryList, useEntries } from '../activity/entries.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Panel } from '../kit/layout.tsx';
import { Loaded } from '../kit/notes.tsx';
import { Tabs } from '../kit/tabs.tsx';
import { ReadingCharts, type Span } from './reading-charts.tsx';
import { TimelineBar } from './timeline-bar.tsx';

const SPANS = [
  { id: 'day', title: 'Day', from: '24h' },
  { id: 'week', title: 'Week', from: '7d' },
  { id: 'year', title: 'Year', from: '365d' },
] as const;
const FIRST_ENTRIES = 5;

export function DeviceHistory({ device }: { device: DeviceView }): VNode {
  const [span, setSpan] = useState<Span>('day');
  const hasReadings = READING_KEYS.some((key) => key in device.state);
  const spans = SPANS.filter(({ id }) => id !== 'year' || hasReadings);
  const range = { device: device.id, from: SPANS.find(({ id }) => id === span)?.from };
  return (
    <Panel title="History">
      <Tabs minor label="History" tabs={spans} current={span} onChange={setSpan} />
      {span !== 'year' && <Bar device={device} range={range} />}
      {hasReadings && <Charts key={span} span={span} range={range} />}
      {span !== 'year' && <Changes range={range} />}
    </Panel>
  );
}

interface Props {
  range: { device: string; from?: string };
}

function Bar({ device: { state, available }, range }: Props & { device: DeviceView }): VNode {
  const version = [available, ...TIMELINE_KEYS.map((key) => state[key])].join();
  const query = useQuery('history.timeline', range, { version });
  return <Loaded query={query}>{(timeline) => <TimelineBar timeline={timeline} />}</Loaded>;
}

function Charts({ range, span }: Props & { span: Span }): VNode {
  const query = useQuery('history.readings', { ...range, daily: span === 'year' });
  return <Loaded query={query}>{(readings) => <ReadingCharts readings={readings} span={span} />}</Loaded>;
}

function Changes({ range }: Props): VNode {
  const entries = useEntries(range);
  return <EntryList entries={entries} first={FIRST_ENTRIES} ofOneDevice />;
}
