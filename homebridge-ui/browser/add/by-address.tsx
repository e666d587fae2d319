import type { VNode } from 'preact';
import { listOf } from '../../../src/rules/sentence.ts';
import { Select, TextField } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { Form } from '../kit/layout.tsx';
import { call } from '../link/api.ts';
import type { Candidate } from './candidate.ts';

export function ByAddress({
  onChoose,
  onAdded,
}: {
  onChoose: (chosen: Candidate) => void;
  onAdded: (name: string) => void;
}): VNode {
  const [{ kind, address }, change] = useFields<{ kind: Candidate['kind'] | 'wemo'; address: string }>({
    kind: 'wemo',
    address: '',
  });
  const submit = async (signal: AbortSignal): Promise<void> => {
    if (kind !== 'wemo') return onChoose({ kind, address: address.trim() });
    const added = await call('wemo.add', { address }, { signal });
    onAdded(listOf(added.map(({ name }) => name)) || address);
  };
  return (
    <Form look="primary" submit={kind === 'wemo' ? 'Add' : 'Continue'} onSubmit={submit}>
      <div class="h-fields">
        <Select
          label="Kind of device"
          value={kind}
          options={[
            ['wemo', 'Wemo'],
            ['strip', 'LED strip'],
            ['speaker', 'UE Boom speaker'],
            ['godox', 'Godox light'],
          ]}
          onChange={(kind) => change({ kind })}
        />
        <TextField
          label="Address"
          required
          placeholder={kind === 'wemo' ? '192.168.1.20' : '72:16:03:00:11:22'}
          value={address}
          onChange={(address = '') => change({ address })}
        />
      </div>
    </Form>
  );
}
