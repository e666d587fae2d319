import type { VNode } from 'preact';
import type { GodoxLightView } from '../../../src/control/api/godox.ts';
import type { StripSettingsView } from '../../../src/control/api/strips.ts';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { PhoneField } from '../add/adopt-speaker.tsx';
import { TaskButton } from '../kit/buttons.tsx';
import { NumberField, Select, TextField } from '../kit/fields.tsx';
import { useFields, useQuery } from '../kit/hooks.ts';
import { Facts, Fold, Form } from '../kit/layout.tsx';
import { Loaded, Note } from '../kit/notes.tsx';
import { call } from '../link/api.ts';
import { schemaOf } from '../settings/config.ts';
import { ObjectFields } from '../settings/schema-form.tsx';

const APPLIED = 'Applied.';
const IN_CONFIG = <Note>This device is declared in config.json; change it under Settings.</Note>;

interface Props {
  device: DeviceView;
}

export function StripSettings({ device: { id } }: Props): VNode {
  const query = useQuery('strips.settings', { device: id });
  return (
    <Fold title="Strip" hint="Channel order, white LEDs, frame rate">
      <Loaded query={query}>{(view) => (view.configured ? IN_CONFIG : <StripForm id={id} view={view} />)}</Loaded>
    </Fold>
  );
}

function StripForm({ id, view }: { id: string; view: StripSettingsView }): VNode {
  const [{ settings }, change] = useFields<{ settings: object }>(view);
  return (
    <Form submit="Apply" onSubmit={() => call('strips.configure', { device: id, settings }).then(() => APPLIED)}>
      <ObjectFields
        schema={schemaOf('strips').items ?? {}}
        omit={['name', 'address']}
        value={settings}
        onChange={(next) => change({ settings: next ?? {} })}
      />
    </Form>
  );
}

export function SpeakerSettings({ device: { id } }: Props): VNode {
  const query = useQuery('speakers.settings', { device: id });
  return (
    <Fold title="Speaker" hint="The phone that it plays from">
      <Loaded query={query}>
        {({ configured, host }) =>
          configured ? (
            IN_CONFIG
          ) : (
            <Form submit="Apply" onSubmit={() => call('speakers.configure', { device: id, host }).then(() => APPLIED)}>
              <PhoneField value={host} onChange={(host) => query.set({ configured, host })} />
            </Form>
          )
        }
      </Loaded>
    </Fold>
  );
}

const ROUTES = { direct: 'Direct', relayed: 'Through another light', none: 'None at present' };
const TROUBLES = {
  unfinished: 'Its set-up was cut short. “Set up again” finishes it.',
  reset: 'It has been factory-reset. “Set up again” takes it back.',
};

export function GodoxSettings({ device: { id, available } }: Props): VNode {
  const query = useQuery('godox.lights', {}, { version: available });
  const light = query.data?.find((each) => each.id === id);
  const rebind = async (signal: AbortSignal): Promise<string> => {
    await call('godox.rebind', { device: id }, { signal });
    query.reload();
    return 'The light is set up.';
  };
  return (
    <Fold title="Godox light" hint="Its mesh link and its model" open={!available}>
      <Loaded query={query}>
        {() =>
          light && (
            <>
              {light.status !== 'ready' && <Note tone="warning">{TROUBLES[light.status]}</Note>}
              <Facts
                rows={{
                  Link: ROUTES[light.route],
                  Network: light.network,
                  'Mesh address': String(light.meshAddress),
                  'Read-back': light.readsBack ? 'Works' : 'No answer so far',
                }}
              />
              <div class="h-actions">
                <TaskButton run={rebind}>Set up again</TaskButton>
              </div>
              <GodoxForm light={light} />
            </>
          )
        }
      </Loaded>
    </Fold>
  );
}

function GodoxForm({ light: { id, settings, override: stored, fixedByConfig } }: { light: GodoxLightView }): VNode {
  const [override, change] = useFields(stored);
  const models = useQuery('godox.models', {}).data;
  const lock = (key: keyof typeof override): { disabled?: boolean; hint?: string } =>
    fixedByConfig.includes(key) ? { disabled: true, hint: 'config.json sets this.' } : {};
  return (
    <Form submit="Apply" onSubmit={() => call('godox.configure', { device: id, override }).then(() => APPLIED)}>
      <div class="h-fields">
        <TextField
          label="Model"
          placeholder={settings.model}
          suggestions={models}
          value={override.model}
          onChange={(model) => change({ model })}
          {...lock('model')}
        />
        <Select
          label="Colours"
          value={override.color}
          options={[
            [undefined, 'As its model has'],
            [true, 'Colours and white'],
            [false, 'White only'],
          ]}
          onChange={(color) => change({ color })}
          {...lock('color')}
        />
        {(['minKelvin', 'maxKelvin'] as const).map((key) => (
          <NumberField
            key={key}
            label={key === 'minKelvin' ? 'Warmest white (K)' : 'Coolest white (K)'}
            placeholder={settings[key]?.toString()}
            value={override[key]}
            onChange={(kelvin) => change({ [key]: kelvin })}
            {...lock(key)}
          />
        ))}
        <Select
          label="Frame generation"
          value={override.generation}
          options={[
            [undefined, 'As its model has'],
            ['older', 'Older'],
            ['newer', 'Newer'],
          ]}
          onChange={(generation) => change({ generation })}
          {...lock('generation')}
        />
      </div>
    </Form>
  );
}
