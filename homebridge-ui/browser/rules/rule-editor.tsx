import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { labelOf } from '../../../src/rules/sentence.ts';
import type { DeviceRef, Rule, RuleType } from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { Check, Choice, TextField } from '../kit/fields.tsx';
import { Form, Screen } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { useEditing } from '../navigation.ts';
import { ConditionFields } from './condition-fields.tsx';
import { type Draft, draftOf, keyOf, needsDevices, RULE_TYPES, suggestName } from './drafts.ts';
import { ReadBack, saveDraft } from './read-back.tsx';
import { TypeFields } from './type-fields.tsx';

const TYPE_OPTIONS = Object.entries(RULE_TYPES).map(([type, { title }]) => [type as RuleType, title] as const);

interface Props {
  /** The rule to edit; absent for a new one. */
  stored?: Rule;
  /** What a new rule starts from. */
  begun?: Draft;
  onBack: () => void;
  onSaved: (id: string) => void;
}

export function RuleEditor({ stored, begun, onBack, onSaved }: Props): VNode {
  useEditing();
  const [rule, setRule] = useState<Draft>(stored ?? begun ?? draftOf('schedule'));
  const change = (changes: Partial<Draft>): void => setRule((now) => ({ ...now, ...changes }) as Draft);
  const all = useStore(devices);

  const choosable = new Map<string, DeviceRef>([
    ...(stored?.targets ?? []).map((ref) => [keyOf(ref), ref] as const),
    ...all
      .filter(
        ({ id, capabilities }) => capabilities.power ?? capabilities.door ?? rule.targets.some((ref) => ref.id === id),
      )
      .map(({ id, name }) => [id, { id, name }] as const),
  ]);
  const chosen = rule.targets.map(keyOf);

  return (
    <Screen title={stored ? 'Edit rule' : 'New rule'} focus={stored !== undefined} onBack={onBack}>
      <Form look="primary" submit="Save rule" onSubmit={async () => onSaved(await saveDraft(rule))} onCancel={onBack}>
        <TextField
          label="Name"
          focus={!stored}
          maxLength={64}
          placeholder={chosen.length > 0 ? suggestName(rule) : 'Such as Porch light'}
          value={rule.name}
          onChange={(name = '') => change({ name })}
        />
        <DevicePicker
          label="Devices"
          among={[...choosable].map(([id, ref]) => ({ id, name: labelOf(ref) }))}
          none="There is nothing to switch yet. Add a device under Devices."
          hint={needsDevices(rule) ? undefined : 'This action needs none.'}
          value={chosen}
          onChange={(keys) => change({ targets: keys.flatMap((key) => choosable.get(key) ?? []) })}
        />
        <div class="h-kinds">
          <Choice
            label="Kind of rule"
            hint={RULE_TYPES[rule.type].hint}
            value={rule.type}
            options={TYPE_OPTIONS}
            onChange={(type) => setRule(draftOf(type, rule))}
          />
        </div>
        <TypeFields key={rule.type} rule={rule} change={change} targets={all.filter(({ id }) => chosen.includes(id))} />
        <ConditionFields value={rule.onlyIf} onChange={(onlyIf) => change({ onlyIf })} />
        <Check
          label="Show a switch for this rule in Home"
          value={rule.showInHome === true}
          onChange={(showInHome) => change({ showInHome })}
        />
        <ReadBack rule={rule} />
      </Form>
    </Screen>
  );
}
