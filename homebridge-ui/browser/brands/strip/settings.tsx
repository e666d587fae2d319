import type { VNode } from 'preact';
import type { StripSettingsView } from '../../../../src/drivers/strip/api.ts';
import { useFields, useQuery } from '../../kit/hooks.ts';
import { Fold, Form } from '../../kit/layout.tsx';
import { Loaded } from '../../kit/notes.tsx';
import { call } from '../../link/api.ts';
import { schemaOf } from '../../settings/config.ts';
import { ObjectFields } from '../../settings/schema-form.tsx';
import type { SettingsProps } from '../brand.ts';
import { APPLIED, IN_CONFIG } from '../notes.tsx';

export function StripSettings({ device: { id } }: SettingsProps): VNode {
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
