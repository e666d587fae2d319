import type { VNode } from 'preact';
import { type TargetlessAction, WEBHOOK_METHODS } from '../../../src/rules/targetless.ts';
import { type FieldProps, Select, TextField } from '../kit/fields.tsx';
import { useStore } from '../kit/store.ts';
import { overview } from './overview.ts';

/** The fields of the actions that need no device. An alert has none. */
export function TargetlessFields({ value, onChange }: Omit<FieldProps<TargetlessAction>, 'label'>): VNode | null {
  const rules = useStore(overview)?.rules.map(({ rule }) => rule) ?? [];
  switch (value.type) {
    case 'alert':
      return null;
    case 'webhook':
      return (
        <>
          <TextField
            label="Address"
            required
            placeholder="https://"
            value={value.url}
            onChange={(url = '') => onChange({ ...value, url })}
          />
          <Select
            label="Method"
            value={value.method ?? 'POST'}
            options={WEBHOOK_METHODS.map((method) => [method, method])}
            onChange={(method) => onChange({ ...value, method })}
          />
          <TextField
            label="Body"
            placeholder="None"
            value={value.body}
            onChange={(body) => onChange({ ...value, body })}
          />
        </>
      );
    case 'publish':
      return (
        <>
          <TextField
            label="Topic"
            required
            value={value.topic}
            onChange={(topic = '') => onChange({ ...value, topic })}
          />
          <TextField
            label="Payload"
            value={value.payload}
            onChange={(payload = '') => onChange({ ...value, payload })}
          />
        </>
      );
    case 'rule':
      return (
        <>
          <Select
            label="Rule"
            hint={rules.length === 0 ? 'There is no other rule yet.' : undefined}
            value={rules.find(({ name }) => name === value.rule)?.id ?? value.rule}
            options={rules.map(({ id, name }) => [id, name])}
            onChange={(rule) => onChange({ ...value, rule })}
          />
          <Select
            label="Make it"
            value={value.enabled}
            options={[
              [true, 'Enabled'],
              [false, 'Disabled'],
            ]}
            onChange={(enabled) => onChange({ ...value, enabled })}
          />
        </>
      );
  }
}
