import type { VNode } from 'preact';
import { listOf } from '../../../src/rules/sentence.ts';
import type { BluetoothSetup } from '../brands/brand.ts';
import { brandOf, BRANDS } from '../brands/list.ts';
import { Select, TextField } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { Form } from '../kit/layout.tsx';
import type { Candidate } from './candidate.ts';

/** Opens a brand's steps for adding a Bluetooth device. */
export type Choose = (setup: BluetoothSetup, candidate: Candidate) => void;

const ADDRESSABLE = BRANDS.filter(({ network, bluetooth }) => network ?? bluetooth);

export function ByAddress({ onChoose, onAdded }: { onChoose: Choose; onAdded: (name: string) => void }): VNode {
  const [{ driver, address }, change] = useFields({ driver: ADDRESSABLE[0]?.driver ?? '', address: '' });
  const { network, bluetooth } = brandOf(driver) ?? {};
  const submit = async (signal: AbortSignal): Promise<void> => {
    if (network) onAdded(listOf((await network.add(address, signal)).map(({ name }) => name)) || address);
    else if (bluetooth) onChoose(bluetooth, { address: address.trim() });
  };
  return (
    <Form look="primary" submit={network ? 'Add' : 'Continue'} onSubmit={submit}>
      <div class="h-fields">
        <Select
          label="Kind of device"
          value={driver}
          options={ADDRESSABLE.map(({ driver, label }) => [driver, label])}
          onChange={(driver) => change({ driver })}
        />
        <TextField
          label="Address"
          required
          placeholder={network ? '192.168.1.20' : '72:16:03:00:11:22'}
          value={address}
          onChange={(address = '') => change({ address })}
        />
      </div>
    </Form>
  );
}
