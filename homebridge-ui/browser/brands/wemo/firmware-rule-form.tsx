import type { VNode } from 'preact';
import type { NewFirmwareRule } from '../../../../src/drivers/wemo/tools/api.ts';
import { DAYS } from '../../../../src/rules/types.ts';
import { Choice, NumberField, Select, NameField } from '../../kit/fields.tsx';
import { useFields } from '../../kit/hooks.ts';
import { Form, Panel } from '../../kit/layout.tsx';
import { useEditing } from '../../navigation.ts';
import { ClockField, DaysField } from '../../rules/time-fields.tsx';

type Schedule = Extract<NewFirmwareRule, { kind: 'schedule' }>;

export function FirmwareRuleForm({
  save,
  onDone,
}: {
  save: (rule: NewFirmwareRule) => Promise<void>;
  onDone: () => void;
}): VNode {
  useEditing();
  const [{ kind, name, minutes, ...schedule }, change] = useFields<
    Omit<Schedule, 'kind'> & Pick<NewFirmwareRule, 'kind'> & { minutes?: number }
  >({
    kind: 'schedule',
    name: '',
    days: [...DAYS],
    start: '18:00',
    startAction: 'on',
    minutes: 30,
  });
  const rule: NewFirmwareRule =
    kind === 'schedule' ? { kind, name, ...schedule } : { kind, name, minutes: minutes ?? 0 };
  return (
    <Panel title="A new rule on the device" hint="For sunrise, sunset or several devices, make a Hearth rule instead.">
      <Form look="primary" submit="Add to the device" onSubmit={() => save(rule).then(onDone)} onCancel={onDone}>
        <NameField value={name} onChange={(name) => change({ name })} />
        <Choice
          label="Kind of rule"
          value={kind}
          options={[
            ['schedule', 'Schedule'],
            ['countdown', 'Timer'],
          ]}
          onChange={(kind) => change({ kind })}
        />
        {kind === 'schedule' ? (
          <>
            <div class="h-fields" data-narrow>
              <Select
                label="Do"
                value={schedule.startAction}
                options={[
                  ['on', 'Turn on'],
                  ['off', 'Turn off'],
                  ['toggle', 'Toggle'],
                ]}
                onChange={(startAction) => change({ startAction })}
              />
              <ClockField label="At" required value={schedule.start} onChange={(start = '') => change({ start })} />
              <ClockField label="And back at (optional)" value={schedule.end} onChange={(end) => change({ end })} />
            </div>
            <DaysField value={schedule.days} onChange={(days) => change({ days })} />
          </>
        ) : (
          <NumberField
            label="Turn off after (minutes)"
            required
            value={minutes}
            onChange={(minutes) => change({ minutes })}
          />
        )}
      </Form>
    </Panel>
  );
}
