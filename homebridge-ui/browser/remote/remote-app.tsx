import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Switches } from '../../../src/rules/views.ts';
import { DeviceGrid } from '../devices/grid.tsx';
import { connection, devices } from '../devices/home.ts';
import { Switch, TaskButton } from '../kit/buttons.tsx';
import { useAction } from '../kit/hooks.ts';
import { Row } from '../kit/layout.tsx';
import { Empty, Note, Outcome, Waiting } from '../kit/notes.tsx';
import { Store, useStore } from '../kit/store.ts';
import { Tabs } from '../kit/tabs.tsx';
import { byName } from '../kit/wording.ts';
import { call, watch } from '../link/api.ts';

const TABS = [
  { id: 'devices', title: 'Devices', icon: 'home' },
  { id: 'scenes', title: 'Scenes', icon: 'sparkle' },
  { id: 'rules', title: 'Rules', icon: 'clock' },
] as const;

const switches = new Store<Switches | Error | undefined>(undefined);

export function watchSwitches(): () => void {
  return watch(
    'rules.watchSwitches',
    {},
    { onUpdate: (all) => switches.set(all), onDown: (error) => switches.set(error) },
  );
}

export function RemoteApp(): VNode {
  const [tab, setTab] = useState<(typeof TABS)[number]['id']>('devices');
  const link = useStore(connection);
  return (
    <div class="hearth">
      <div class="h-stack">
        <h1 class="h-unseen">Hearth</h1>
        <Tabs label="Hearth" tabs={TABS} current={tab} onChange={setTab} />
        {link === 'connecting' && <Waiting>Connecting…</Waiting>}
        {typeof link === 'object' && <Note tone="problem">{link.message}</Note>}
        {link === 'connected' && (tab === 'devices' ? <Devices /> : <SwitchList kind={tab} />)}
      </div>
    </div>
  );
}

function Devices(): VNode {
  return useStore(devices).length > 0 ? <DeviceGrid /> : <Nothing kind="devices" />;
}

function SwitchList({ kind }: { kind: 'scenes' | 'rules' }): VNode {
  const all = useStore(switches);
  if (!all) return <Waiting />;
  if (all instanceof Error) return <Note tone="problem">{all.message}</Note>;
  if (all[kind].length === 0) return <Nothing kind={kind} />;
  return (
    <ul class="h-list">
      {kind === 'rules'
        ? all.rules.toSorted(byName).map((rule) => <RuleSwitch key={rule.id} {...rule} />)
        : all.scenes.toSorted(byName).map(({ id, name }) => (
            <Row key={id} title={name}>
              <TaskButton
                icon="play"
                label={`Run ${name}`}
                run={() => call('rules.runScene', { scene: id }).then(() => 'It has run.')}
              >
                Run
              </TaskButton>
            </Row>
          ))}
    </ul>
  );
}

function RuleSwitch({ id, name, enabled }: Switches['rules'][number]): VNode {
  const action = useAction({ shared: true });
  return (
    <Row title={name}>
      <Switch
        label={name}
        on={enabled}
        onChange={(enabled) => action.run(() => call('rules.switch', { rule: id, enabled }))}
      />
      <Outcome of={action} />
    </Row>
  );
}

function Nothing({ kind }: { kind: string }): VNode {
  return (
    <Empty icon="home" title={`No ${kind} yet`}>
      <p>Add them in Hearth's settings, in the Homebridge UI.</p>
    </Empty>
  );
}
