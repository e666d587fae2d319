import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GodoxLightView, ProvisionProgress } from '../../../src/drivers/godox/api.ts';
import type { StripSettingsView } from '../../../src/drivers/strip/api.ts';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { PhoneField } from '../brands/boom/adopt.tsx';
import { Button } from '../kit/buttons.tsx';
import { NumberField, Select, TextField } from '../kit/fields.tsx';
import { useAction, useFields, useQuery } from '../kit/hooks.ts';
import { Facts, Fold, Form } from '../kit/layout.tsx';
import { Loaded, Note, Outcome } from '../kit/notes.tsx';
import { Steps, withStep } from '../kit/steps.tsx';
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
  const { properties } = schemaOf('strips').items ?? {};
  return (
    <Form submit="Apply" onSubmit={() => call('strips.configure', { device: id, settings }).then(() => APPLIED)}>
      <ObjectFields
        schema={{ properties: { ...properties, model: { ...properties?.model, examples: view.models } } }}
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
              <GodoxForm light={light} onApplied={query.reload} />
              <SetUpAgain device={id} onDone={query.reload} />
            </>
          )
        }
      </Loaded>
    </Fold>
  );
}

function SetUpAgain({ device, onDone }: { device: string; onDone: () => void }): VNode {
  const action = useAction();
  const [steps, setSteps] = useState<ProvisionProgress[]>([]);
  const rebind = async (signal: AbortSignal): Promise<string> => {
    setSteps([]);
    const onUpdate = (step: ProvisionProgress): void => setSteps((earlier) => withStep(earlier, step));
    await call('godox.rebind', { device }, { signal, onUpdate });
    setSteps([]);
    onDone();
    return 'The light is set up.';
  };
  return (
    <>
      <div class="h-toolbar h-divided">
        <p class="h-hint">For a light that was reset, or that ignores commands.</p>
        <Button busy={action.busy} onClick={() => action.run(rebind)}>
          Set up again
        </Button>
      </div>
      <Steps steps={steps} running={action.busy} />
      <Outcome of={action} />
    </>
  );
}

function GodoxForm({ light, onApplied }: { light: GodoxLightView; onApplied: () => void }): VNode {
  const { id, settings, override: stored, fixedByConfig } = light;
  const [override, change] = useFields(stored);
  const models = useQuery('godox.models', {}).data;
  const lock = (key: keyof typeof override): { disabled?: boolean; hint?: string } =>
    fixedByConfig.includes(key) ? { disabled: true, hint: 'config.json sets this.' } : {};
  const apply = async (): Promise<string> => {
    await call('godox.configure', { device: id, override });
    onApplied();
    return APPLIED;
  };
  return (
    <Form submit="Apply" onSubmit={apply}>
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
