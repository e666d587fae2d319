import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { Search } from '../kit/fields.tsx';
import type { IconName } from '../kit/icon.tsx';
import { useStore } from '../kit/store.ts';
import { count, joined, matches } from '../kit/wording.ts';
import { iconOf } from './appearance.ts';
import { type CardProps, DeviceCard } from './card.tsx';
import { devices } from './home.ts';

const SEARCH_FROM = 6;

/** Cards of one group are equally tall, which keeps the grid even. */
const GROUPS: [title: string, icons: IconName[]][] = [
  ['Lights', ['light']],
  ['Plugs and switches', ['outlet', 'switch']],
  ['Speakers', ['speaker']],
  ['Sensors', ['sensor']],
  ['Appliances', ['garage', 'appliance', 'cup', 'drop', 'wind', 'heat']],
];

/** `children` join the search box in the bar above the cards. */
export function DeviceGrid({ onOpen, children }: Pick<CardProps, 'onOpen'> & { children?: ComponentChildren }): VNode {
  const all = useStore(devices);
  const [query, setQuery] = useState('');
  const found = all.filter((device) => matches(query, ...wordsOf(device)));
  const absent = all.filter(({ available }) => !available).length;
  return (
    <div class="h-stack">
      <div class="h-toolbar">
        {all.length >= SEARCH_FROM || query ? (
          <Search label={`Search ${count(all.length, 'device')}`} value={query} onChange={setQuery} />
        ) : (
          <p class="h-hint">{joined(count(all.length, 'device'), absent > 0 && `${absent} not responding`)}</p>
        )}
        {children}
      </div>
      {found.length === 0 && <p role="status">No device matches “{query}”. Try a name, a model or an address.</p>}
      {GROUPS.map(([title, icons]) => {
        const members = found.filter((device) => icons.includes(iconOf(device)));
        return (
          members.length > 0 && (
            <section key={title}>
              <h2 class="h-caption">{title}</h2>
              <div class="h-grid">
                {members.map((device) => (
                  <SteadyCard key={device.id} device={device} onOpen={onOpen} />
                ))}
              </div>
            </section>
          )
        );
      })}
    </div>
  );
}

function wordsOf({ name, kind, driver, info, available }: DeviceView): (string | undefined)[] {
  return [name, kind, driver, info.model, info.address, info.serial, available ? '' : 'not responding'];
}

/** Reuses a card's element while its device is unchanged, so that Preact does not redraw the card. */
function SteadyCard({ device, onOpen }: CardProps): VNode {
  return useMemo(() => <DeviceCard device={device} onOpen={onOpen} />, [device, onOpen]);
}
