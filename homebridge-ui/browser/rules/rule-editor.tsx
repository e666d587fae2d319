import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { labelOf } from '../../../src/rules/sentence.ts';
import type { DeviceRef, Rule, RuleType } from '../../../src/rules/types.ts';
import type { EventView } from '../../../src/rules/views.ts';
import { devices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { Check, Choice, TextField } from '../kit/fields.tsx';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { Form, Screen } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { HOUR_12, inWords, momentOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { useEditing } from '../navigation.ts';
import { type Draft, draftOf, keyOf, RULE_TYPES, suggestName } from './drafts.ts';
import { overview } from './overview.ts';
import { TypeFields } from './type-fields.tsx';
import { Warnings } from './warnings.tsx';

const TYPE_OPTIONS = Object.entries(RULE_TYPES).map(([type, { title }]) => [type as RuleType, title] as const);

interface Props {
  /** The rule to edit; absent for a new one. */
  stored?: Rule;
  onBack: () => void;
  onSaved: (id: string) => void;
}

export function RuleEditor({ stored, onBack, onSaved }: Props): VNode {
  useEditing();
  const [rule, setRule] = useState<Draft>(stored ?? draftOf('schedule'));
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

  const save = async (): Promise<void> => {
    const todo = missingFrom(rule);
    if (todo) throw new Error(todo);
    const named = { ...rule, name: rule.name.trim() || suggestName(rule) };
    onSaved((await call('rules.save', { rule: named, hour12: HOUR_12 })).rule.id);
  };
  return (
    <Screen title={stored ? 'Edit rule' : 'New rule'} focus={stored !== undefined} onBack={onBack}>
      <Form look="primary" submit="Save rule" onSubmit={save} onCancel={onBack}>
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

/** The plugin's preview of the rule, updated as the user types. */
function ReadBack({ rule }: { rule: Draft }): VNode {
  const todo = missingFrom(rule);
  const check = useQuery('rules.check', todo ? undefined : { rule, hour12: HOUR_12 }, { delayMs: TYPING_MS });
  const result = check.data && 'sentence' in check.data ? check.data : undefined;
  const error = check.data && 'error' in check.data ? check.data.error : check.error;
  return (
    <>
      <div class="h-readback" role="status" aria-label="The rule in words">
        {result ? (
          <strong>{result.sentence}</strong>
        ) : (
          <p class={error ? 'h-problem' : 'h-hint'}>{error ? inWords(error) : (todo ?? '…')}</p>
        )}
        {result && result.next.length > 0 && <NextFirings events={result.next} />}
      </div>
      {result && <Warnings warnings={result.warnings} />}
    </>
  );
}

/** What a new rule still lacks is shown as a next step, not as an error. */
function missingFrom(rule: Draft): string | undefined {
  if (rule.type === 'trigger' && Object.keys(rule.source).length === 0) {
    return 'Choose the device that sets this rule off.';
  }
  const runsScene = 'action' in rule && rule.action.type === 'scene';
  return rule.targets.length === 0 && !runsScene ? 'Choose at least one device.' : undefined;
}

function NextFirings({ events }: { events: EventView[] }): VNode {
  const timeZone = useStore(overview)?.place.timeZone;
  const moments = new Set(events.map(({ at, action }) => `${momentOf(at, timeZone)}: ${action}`));
  return (
    <>
      <p class="h-caption">Next</p>
      <ul aria-label="Next firings">
        {[...moments].map((moment) => (
          <li key={moment}>{moment}</li>
        ))}
      </ul>
    </>
  );
}
