import type { VNode } from 'preact';
import { TaskButton } from '../../kit/buttons.tsx';
import { type FieldProps, TextField } from '../../kit/fields.tsx';
import { useFields } from '../../kit/hooks.ts';
import { Form, Panel } from '../../kit/layout.tsx';
import { call } from '../../link/api.ts';
import type { StepsProps } from '../../add/candidate.ts';

export function AdoptSpeaker({ candidate, onAdded }: StepsProps): VNode {
  const { address } = candidate;
  const [{ name, host }, change] = useFields<{ name?: string; host?: string }>({ name: candidate.name });
  const test = async (signal: AbortSignal): Promise<string> => {
    const { name = 'The speaker', battery } = await call('speakers.test', { address, host }, { signal });
    return `${name} answers${battery === undefined ? '' : `; its battery is at ${battery}%`}.`;
  };
  const add = async (signal: AbortSignal): Promise<void> => {
    onAdded((await call('speakers.adopt', { address, name, host }, { signal })).name);
  };
  return (
    <>
      <Panel title="Is it the right one?" hint={`The test switches ${address} on. Listen for its start-up sound.`}>
        <div class="h-actions">
          <TaskButton icon="play" run={test}>
            Test the speaker
          </TaskButton>
        </div>
      </Panel>
      <Form look="primary" submit="Add the speaker" onSubmit={add}>
        <div class="h-fields">
          <TextField label="Name" maxLength={64} value={name} onChange={(name) => change({ name })} />
          <PhoneField value={host} onChange={(host) => change({ host })} />
        </div>
      </Form>
    </>
  );
}

export function PhoneField(props: Omit<FieldProps<string | undefined>, 'label'>): VNode {
  return (
    <TextField
      {...props}
      label="Phone (optional)"
      placeholder="00:1A:7D:00:33:44"
      hint="The Bluetooth address of the phone that it should play from. Without it, the speaker joins its last phone."
    />
  );
}
