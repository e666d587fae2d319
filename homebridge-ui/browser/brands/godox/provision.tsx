import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ProvisionProgress } from '../../../../src/drivers/godox/api.ts';
import { devices } from '../../devices/home.ts';
import { Button } from '../../kit/buttons.tsx';
import { TextField } from '../../kit/fields.tsx';
import { useAction, useFields, useQuery } from '../../kit/hooks.ts';
import { Note, Outcome } from '../../kit/notes.tsx';
import { Steps, withStep } from '../../kit/steps.tsx';
import { useStore } from '../../kit/store.ts';
import { call } from '../../link/api.ts';
import type { StepsProps } from '../../add/candidate.ts';

export function Provision({ candidate, onAdded }: StepsProps): VNode {
  const { address } = candidate;
  const [{ name, model, lightId }, change] = useFields<{ name?: string; model?: string; lightId?: string }>({
    name: candidate.name,
  });
  const [steps, setSteps] = useState<ProvisionProgress[]>([]);
  const models = useQuery('godox.models', {}).data;
  const action = useAction();
  const keysSavedFor = useStore(devices).find(({ id }) => id === lightId)?.id;
  const onUpdate = (progress: ProvisionProgress): void => {
    setSteps((earlier) => withStep(earlier, progress));
    if (progress.device !== undefined) change({ lightId: progress.device });
  };
  // Once its keys are saved the light may have joined our network, and then it cannot be provisioned a second time.
  const provision = async (signal: AbortSignal): Promise<void> => {
    setSteps([]);
    const options = { signal, onUpdate };
    const light = await (keysSavedFor === undefined
      ? call('godox.provision', { address, name, model }, options)
      : call('godox.rebind', { device: keysSavedFor }, options));
    onAdded(light.name);
  };
  const locked = action.busy || keysSavedFor !== undefined;
  return (
    <form
      class="h-stack"
      onSubmit={(event) => {
        event.preventDefault();
        action.run(provision);
      }}
    >
      <p>
        Hearth gives {address} a key of its own, after which the Godox app cannot reach the light until you reset it.
        Keep it near this computer meanwhile.
      </p>
      <div class="h-fields">
        <TextField
          label="Name"
          placeholder="Such as Key light"
          maxLength={64}
          disabled={locked}
          value={name}
          onChange={(name) => change({ name })}
        />
        <TextField
          label="Model (optional)"
          placeholder="As it advertises"
          suggestions={models}
          disabled={locked}
          value={model}
          onChange={(model) => change({ model })}
        />
      </div>
      <Steps steps={steps} running={action.busy} />
      <Outcome of={action} />
      {!action.busy && keysSavedFor !== undefined && (
        <Note>
          Its keys are saved, so nothing is lost. Finish now, or later with “Set up again” in the light's details.
        </Note>
      )}
      <div class="h-actions">
        <Button look="primary" busy={action.busy}>
          {keysSavedFor !== undefined && !action.busy
            ? 'Finish the set-up'
            : action.error
              ? 'Try again'
              : 'Set up the light'}
        </Button>
        {action.busy && <Button onClick={action.cancel}>Cancel</Button>}
      </div>
    </form>
  );
}
