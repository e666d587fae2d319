import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PreferenceChanges } from '../../../src/control/api/devices.ts';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { sharedNameWarning } from '../../../src/devices/shared-name.ts';
import { describeDuration } from '../../../src/rules/sentence.ts';
import { brandOf } from '../brands/list.ts';
import { DeviceHistory } from '../history/device-history.tsx';
import { TaskButton } from '../kit/buttons.tsx';
import { Check, Select, TextField } from '../kit/fields.tsx';
import { useAction, useDraft } from '../kit/hooks.ts';
import { Facts, Form, Panel, Screen } from '../kit/layout.tsx';
import { Note, Outcome } from '../kit/notes.tsx';
import { amount } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { MatterChoice } from '../matter/matter-choice.tsx';
import { useSourceOf } from '../settings/bluetooth-sources.tsx';
import { DeviceCard } from './card.tsx';
import { devices, showDevice } from './home.ts';
import { KeepLook } from './keep-look.tsx';

const FIXED = 'config.json sets this; change it under Settings.';

interface Props {
  device: DeviceView;
  onBack: () => void;
  onForgotten: (note: string) => void;
}

export function DeviceDetails({ device, onBack, onForgotten }: Props): VNode {
  const { id, name, info, state, reason } = device;
  const BrandSettings = brandOf(device.driver)?.Settings;
  const source = useSourceOf(id, brandOf(device.driver)?.bluetooth !== undefined);
  const forget = async (): Promise<void> => {
    const { note = '' } = await call('devices.forget', { device: id });
    onForgotten(`${name} is forgotten. ${note}`);
  };
  return (
    <Screen title={name} onBack={onBack}>
      {reason && <Note tone="warning">{reason}</Note>}
      <DeviceCard device={device} expanded />
      <div class="h-columns">
        <Preferences device={device} />
        <Panel title="About">
          <Facts
            rows={{
              Maker: info.manufacturer,
              Model: info.model,
              Firmware: info.firmware,
              Through: info.hub ?? source,
              Address: info.address,
              Signal: info.signal,
              Serial: info.serial !== info.address && info.serial,
              'On today':
                state.onSecondsToday !== undefined && describeDuration(Math.round(state.onSecondsToday / 60) * 60),
              'Energy in all': state.kwhTotal !== undefined && amount(state.kwhTotal, 'kWh', 2),
              Id: id,
            }}
          />
        </Panel>
      </div>
      <div class="h-folds">
        {device.capabilities.brightness && device.driver !== 'mqtt' && <KeepLook device={device} />}
        {BrandSettings && <BrandSettings device={device} />}
      </div>
      <div class="h-actions">
        {device.canBlink && (
          <TaskButton icon="sun" run={() => call('devices.blink', { device: id }).then(() => `${name} has blinked.`)}>
            Identify
          </TaskButton>
        )}
        {device.capabilities.energy && (
          <TaskButton
            confirm="Set the energy total back to zero?"
            run={() =>
              call('devices.set', { device: id, state: { resetEnergy: true } }).then(() => 'The total is reset.')
            }
          >
            Reset energy
          </TaskButton>
        )}
        {device.capabilities.filter && (
          <TaskButton
            confirm="Have you put in a new filter?"
            run={() =>
              call('devices.set', { device: id, state: { filterLife: 100 } }).then(() => 'The filter counts as new.')
            }
          >
            Reset filter life
          </TaskButton>
        )}
        <TaskButton icon="bin" confirm={`Forget ${name}? It leaves Home, with its room and automations.`} run={forget}>
          Forget
        </TaskButton>
      </div>
      {/* The history comes last, because its charts load late and would move the controls under a finger. */}
      <DeviceHistory device={device} />
    </Screen>
  );
}

function Preferences({ device }: { device: DeviceView }): VNode {
  const { id, kind, capabilities, fixedByConfig } = device;
  const { value: name, onChange: setName, saved } = useDraft<string | undefined>(device.name);
  const [asked, setAsked] = useState<PreferenceChanges>({});
  const action = useAction({ shared: true });
  const preferences = { ...device.preferences, ...(action.busy && asked) };
  const configure = async (preferences: PreferenceChanges): Promise<DeviceView> => {
    const changed = await call('devices.configure', { device: id, preferences });
    showDevice(changed);
    return changed;
  };
  const change = (changes: PreferenceChanges): void => {
    setAsked(changes);
    action.run(() => configure(changes));
  };
  const rename = async (): Promise<string> => {
    await configure({ name: name?.trim() ? name : null });
    saved();
    const others = devices.value.filter(({ id }) => id !== device.id);
    const warning = name && sharedNameWarning(name, [{ id: device.id, name }, ...others]);
    return `Renamed. ${warning ?? 'If you gave it a name in Home, Home keeps that one.'}`;
  };
  const lock = (key: keyof PreferenceChanges, hint?: string): { disabled: boolean; hint?: string } =>
    fixedByConfig.includes(key) ? { disabled: true, hint: FIXED } : { disabled: false, hint };

  return (
    <Panel title="In Home" hint="These apply at once.">
      {fixedByConfig.includes('name') ? (
        <TextField label="Name" value={device.name} onChange={setName} {...lock('name')} />
      ) : (
        <Form inline submit="Rename" onSubmit={rename}>
          <TextField label="Name" placeholder="Its own name" maxLength={64} value={name} onChange={setName} />
        </Form>
      )}
      {capabilities.power && !capabilities.brightness && ['outlet', 'switch', 'light', 'relay'].includes(kind) && (
        <Select
          label="Show as"
          value={preferences.showAs ?? null}
          options={[
            [null, 'What it is'],
            ['outlet', 'Outlet'],
            ['switch', 'Switch'],
            ['light', 'Light'],
          ]}
          onChange={(showAs) => change({ showAs })}
          {...lock('showAs')}
        />
      )}
      <Check
        label="Hide from Home"
        value={preferences.hide === true}
        onChange={(hide) => change({ hide })}
        {...lock('hide', 'Rules can still use it. Home forgets its room and automations.')}
      />
      <MatterChoice device={device} />
      {brandOf(device.driver)?.canPoll && (
        <Check
          label="Poll instead of subscribing"
          value={preferences.noEvents === true}
          onChange={(noEvents) => change({ noEvents })}
          {...lock('noEvents', 'For a device on another subnet, or one that drops off the network.')}
        />
      )}
      <Outcome of={action} />
    </Panel>
  );
}
