import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { canJudge, type Condition, type DeviceCondition, MAX_CONDITIONS } from '../../../src/rules/only-if.ts';
import { type Status, STATUSES } from '../../../src/rules/only-if.ts';
import { nounFor, READINGS } from '../../../src/rules/readings.ts';
import { labelOf } from '../../../src/rules/sentence.ts';
import type { DeviceRef } from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { Button } from '../kit/buttons.tsx';
import { type FieldProps, Select } from '../kit/fields.tsx';
import { Fold } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { titleOf } from '../kit/wording.ts';
import { keyOf } from './drafts.ts';
import { LevelField } from './source-fields.tsx';

type Props<Value> = Omit<FieldProps<Value>, 'label'>;

const SUN: Condition = { sun: 'down' };
const TARGET: Condition = { target: 'on' };

export function ConditionFields({ value = [], onChange }: Props<Condition[] | undefined>): VNode {
  const replace = (index: number, ...conditions: Condition[]): void => {
    const next = [...value.slice(0, index), ...conditions, ...value.slice(index + 1)];
    onChange(next.length > 0 ? next : undefined);
  };
  return (
    <Fold title="Only if" hint="It is dark, a device is on, a room is cold" open={value.length > 0}>
      {value.map((condition, index) => (
        <div key={index} class="h-condition" role="group" aria-label={`Condition ${index + 1}`}>
          <OneCondition value={condition} onChange={(next) => replace(index, next)} />
          <Button look="quiet" icon="bin" label={`Remove condition ${index + 1}`} onClick={() => replace(index)} />
        </div>
      ))}
      <div class="h-actions">
        <Button icon="plus" disabled={value.length >= MAX_CONDITIONS} onClick={() => replace(value.length, SUN)}>
          Add a condition
        </Button>
      </div>
    </Fold>
  );
}

/** All that can be asked of a device; anything, if Hearth does not know it. */
function questionsFor(device: DeviceRef, view?: DeviceView): DeviceCondition[] {
  return [
    ...(Object.keys(STATUSES) as Status[]).map((is) => ({ device, is })),
    ...READINGS.map((reading) => ({ device, reading })),
  ].filter((condition) => !view || canJudge(condition, view));
}

const questionOf = (condition: DeviceCondition): string => ('is' in condition ? condition.is : condition.reading);
const subjectOf = (condition: Condition): string =>
  'device' in condition ? `device ${keyOf(condition.device)}` : 'sun' in condition ? 'sun' : 'target';

function OneCondition({ value, onChange }: Props<Condition>): VNode {
  const all = useStore(devices);
  const view = 'device' in value ? all.find(({ id }) => id === value.device.id) : undefined;
  const subjects: [Condition, string][] = [
    [SUN, 'The sun'],
    [TARGET, 'Each device of this rule'],
    ...all.flatMap((each): [Condition, string][] => {
      const [first] = questionsFor({ id: each.id, name: each.name }, each);
      return first ? [[first, each.name]] : [];
    }),
  ];
  if ('device' in value && !view) subjects.push([value, labelOf(value.device)]);
  return (
    <div class="h-fields" data-narrow>
      <Select
        label="If"
        value={subjectOf(value)}
        options={subjects.map(([condition, title]) => [subjectOf(condition), title])}
        onChange={(subject) => onChange(subjects.find(([each]) => subjectOf(each) === subject)?.[0] ?? value)}
      />
      {'sun' in value && (
        <Select
          label="State"
          value={value.sun}
          options={(['down', 'up'] as const).map((sun) => [sun, `Is ${sun}`])}
          onChange={(sun) => onChange({ sun })}
        />
      )}
      {'target' in value && (
        <Select
          label="State"
          value={value.target}
          options={(['on', 'off'] as const).map((target) => [target, `Is ${target}`])}
          onChange={(target) => onChange({ target })}
        />
      )}
      {'device' in value && <DeviceQuestion value={value} onChange={onChange} view={view} />}
    </div>
  );
}

function DeviceQuestion({ value, onChange, view }: Props<DeviceCondition> & { view?: DeviceView }): VNode {
  const questions = questionsFor(value.device, view);
  const titleFor = (each: DeviceCondition): string => ('is' in each ? STATUSES[each.is].phrase : nounFor(each.reading));
  return (
    <>
      <Select
        label="State"
        value={questionOf(value)}
        options={questions.map((each) => [questionOf(each), titleOf(titleFor(each))])}
        onChange={(question) => onChange(questions.find((each) => questionOf(each) === question) ?? value)}
      />
      {'reading' in value &&
        (['above', 'below'] as const).map((side) => (
          <LevelField
            key={side}
            label={titleOf(side)}
            reading={value.reading}
            value={value[side]}
            onChange={(level) => onChange({ ...value, [side]: level })}
          />
        ))}
    </>
  );
}
