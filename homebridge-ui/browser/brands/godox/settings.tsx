import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GodoxLightView, ProvisionProgress } from '../../../../src/drivers/godox/api.ts';
import { Button } from '../../kit/buttons.tsx';
import { NumberField, Select, TextField } from '../../kit/fields.tsx';
import { useAction, useFields, useQuery } from '../../kit/hooks.ts';
import { Facts, Fold, Form } from '../../kit/layout.tsx';
import { Loaded, Note, Outcome } from '../../kit/notes.tsx';
import { Steps, withStep } from '../../kit/steps.tsx';
import { call } from '../../link/api.ts';
import type { SettingsProps } from '../brand.ts';
import { APPLIED } from '../notes.tsx';

const ROUTES = { direct: 'Direct', relayed: 'Through another light', none: 'None at present' };
const TROUBLES = {
  unfinished: 'Its set-up was cut short. “Set up again” finishes it.',
  reset: 'It has been factory-reset. “Set up again” takes it back.',
};

export function GodoxSettings({ device: { id, available } }: SettingsProps): VNode {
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
