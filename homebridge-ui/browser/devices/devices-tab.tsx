import type { VNode } from 'preact';
import { useCallback, useState } from 'preact/hooks';
import { listOf } from '../../../src/rules/sentence.ts';
import { AddDevice } from '../add/add-device.tsx';
import { NETWORK_BRANDS } from '../brands/list.ts';
import { Button } from '../kit/buttons.tsx';
import { Behind } from '../kit/layout.tsx';
import { Empty, Note } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { MoveGuide } from '../move/move-guide.tsx';
import { DeviceDetails } from './details.tsx';
import { DeviceGrid } from './grid.tsx';
import { devices } from './home.ts';
import { MqttAccessories } from './mqtt-accessories.tsx';

export function DevicesTab(): VNode {
  const all = useStore(devices);
  const [view, setView] = useState<{ adding?: true; details?: string; note?: string }>({});
  const open = useCallback((id: string) => setView({ details: id }), []);
  const back = (): void => setView({});
  const device = all.find(({ id }) => id === view.details);
  const add = (
    <Button look="primary" icon="plus" onClick={() => setView({ adding: true })}>
      Add a device
    </Button>
  );
  const screen = view.adding ? (
    <AddDevice
      onBack={back}
      onOpen={open}
      onAdded={(name) => setView({ note: `Added to Hearth and to Home: ${name}.` })}
    />
  ) : (
    device && <DeviceDetails key={device.id} device={device} onBack={back} onForgotten={(note) => setView({ note })} />
  );
  return (
    <Behind screen={screen}>
      {view.note && (
        <Note tone="ok" focus>
          {view.note}
        </Note>
      )}
      {all.length > 0 ? (
        <DeviceGrid onOpen={open}>{add}</DeviceGrid>
      ) : (
        <Empty icon="home" title="No devices yet">
          <p>
            {listOf(NETWORK_BRANDS.map(({ label }) => label))} devices on your network appear here by themselves.
            Bluetooth lights and speakers are added with a scan.
          </p>
          {add}
        </Empty>
      )}
      <MqttAccessories />
      <MoveGuide />
    </Behind>
  );
}
