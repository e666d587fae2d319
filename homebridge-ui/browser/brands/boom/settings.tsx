import type { VNode } from 'preact';
import { useQuery } from '../../kit/hooks.ts';
import { Fold, Form } from '../../kit/layout.tsx';
import { Loaded } from '../../kit/notes.tsx';
import { call } from '../../link/api.ts';
import type { SettingsProps } from '../brand.ts';
import { APPLIED, IN_CONFIG } from '../notes.tsx';
import { PhoneField } from './adopt.tsx';

export function SpeakerSettings({ device: { id } }: SettingsProps): VNode {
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
