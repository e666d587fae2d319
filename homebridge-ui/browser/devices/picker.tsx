import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { Chips, type FieldProps, Group, Search } from '../kit/fields.tsx';
import { count, matches } from '../kit/wording.ts';

const SEARCH_FROM = 16;

export type Choosable = Pick<DeviceView, 'id' | 'name'>;

/** Any number of devices, by id. `none` says what to do if there are none to choose from. */
export function DevicePicker(props: FieldProps<string[]> & { among: Choosable[]; none: string }): VNode {
  const { label, value, onChange, among, none, hint } = props;
  const [query, setQuery] = useState('');
  // Devices that were already chosen come first, where a long list cannot hide them.
  const [first] = useState(among.length >= SEARCH_FROM ? value : []);
  const shown = among
    .filter(({ id, name }) => value.includes(id) || matches(query, name))
    .sort((a, b) => Number(first.includes(b.id)) - Number(first.includes(a.id)));
  return (
    <Group label={among.length >= SEARCH_FROM && value.length > 0 ? `${label} (${value.length})` : label}>
      {among.length >= SEARCH_FROM && (
        <Search label={`Search ${count(among.length, 'device')}`} value={query} onChange={setQuery} />
      )}
      <div class={among.length >= SEARCH_FROM ? 'h-scroll' : undefined}>
        <Chips value={value} onChange={onChange} options={shown.map(({ id, name }) => [id, name])} />
      </div>
      {(among.length === 0 || hint) && <p class="h-hint">{among.length === 0 ? none : hint}</p>}
    </Group>
  );
}
