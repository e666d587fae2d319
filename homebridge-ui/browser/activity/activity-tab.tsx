import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type Cause, describeCause, SOURCES } from '../../../src/devices/cause.ts';
import { connection, devices } from '../devices/home.ts';
import { Search, Select } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { useStore } from '../kit/store.ts';
import { Tabs } from '../kit/tabs.tsx';
import { EntryList, type Filter, useEntries } from './entries.tsx';
import { Health } from './health.tsx';

const FIRST_ENTRIES = 30;
const VIEWS = [
  { id: 'changes', title: 'Changes' },
  { id: 'health', title: 'Health' },
] as const;
const CAUSES = (Object.keys(SOURCES) as Cause['source'][])
  .filter((source) => source !== 'adaptive-lighting')
  .map((source) => [source, describeCause({ source }).replace(/^./, (first) => first.toUpperCase())] as const);

export function ActivityTab(): VNode {
  const [view, setView] = useState<(typeof VIEWS)[number]['id']>('changes');
  const running = useStore(connection) === 'connected';
  return (
    <div class="h-stack">
      {running && <Tabs minor label="Activity" tabs={VIEWS} current={view} onChange={setView} />}
      {running && view === 'changes' ? <Changes /> : <Health running={running} />}
    </div>
  );
}

function Changes(): VNode {
  const [filter, change] = useFields<Filter>({});
  const [search, setSearch] = useState('');
  const entries = useEntries(filter);
  return (
    <>
      <div class="h-fields" data-narrow>
        <DeviceChoice value={filter.device} onChange={(device) => change({ device })} />
        <Select
          label="Cause"
          value={filter.cause}
          options={[[undefined, 'Any'], ...CAUSES]}
          onChange={(cause) => change({ cause })}
        />
      </div>
      <Search label="Search by device, change or cause" value={search} onChange={setSearch} />
      <EntryList key={JSON.stringify(filter)} entries={entries} first={FIRST_ENTRIES} search={search} />
    </>
  );
}

/** Apart, so that a device's every reading does not draw the list again. */
function DeviceChoice(props: { value: string | undefined; onChange: (id: string | undefined) => void }): VNode {
  const options = useStore(devices).map(({ id, name }) => [id, name] as const);
  return <Select label="Changes of" options={[[undefined, 'All devices'], ...options]} {...props} />;
}
