import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { canSense } from '../../../src/rules/conditions.ts';
import { labelOf } from '../../../src/rules/sentence.ts';
import type {
  Action,
  AwayRule,
  MinuteRange,
  Period,
  RuleDraft,
  TriggerEvent,
  TriggerRule,
} from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { type FieldProps, NumberField, Select } from '../kit/fields.tsx';
import { Box, Fold } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { ActionFields } from './action-fields.tsx';
import { keyOf } from './drafts.ts';
import { DaysField, DurationField, TimeField } from './time-fields.tsx';

const EVENTS: Partial<Record<TriggerEvent, string>> = {
  motion: 'Senses motion',
  'no-motion': 'Senses no motion',
  opens: 'Opens',
  closes: 'Closes',
  on: 'Turns on',
  off: 'Turns off',
  'on-or-off': 'Turns on or off',
  press: 'Is pressed',
  'power-above': 'Draws more than…',
  'power-below': 'Draws less than…',
};

interface Props<Rule> {
  rule: Rule;
  change: (changes: Partial<Rule>) => void;
}

/** The fields that differ from one type of rule to the next. */
export function TypeFields({ rule, change, targets }: Props<RuleDraft> & { targets: DeviceView[] }): VNode | null {
  switch (rule.type) {
    case 'schedule':
      return (
        <>
          <Box>
            <TimeField label="At" usual="18:00" value={rule.start} onChange={(start) => change({ start })} />
            <ActionFields
              label="Do"
              targets={targets}
              value={rule.action}
              onChange={(action) => change({ action: action as Action })}
            />
          </Box>
          <Box>
            <TimeField
              label="Until"
              none="No end"
              usual="23:00"
              value={rule.end}
              onChange={(end) => change({ end, ...(end === undefined && { endAction: undefined }) })}
            />
            {rule.end !== undefined && (
              <ActionFields
                label="Then"
                targets={targets}
                value={rule.endAction ?? { type: 'off' }}
                onChange={(action) => change({ endAction: action as Action })}
              />
            )}
          </Box>
          <DaysField value={rule.days} onChange={(days) => change({ days })} />
        </>
      );
    case 'window':
      return (
        <Box>
          <PeriodFields rule={rule} change={change} />
        </Box>
      );
    case 'away':
      return <AwayFields rule={rule} change={change} />;
    case 'timer':
      return (
        <>
          <div class="h-fields h-panel">
            <Select
              label="Do"
              value={rule.after}
              options={[
                ['on', 'Turn off, once it has been on'],
                ['off', 'Turn on, once it has been off'],
              ]}
              onChange={(after) => change({ after })}
            />
            <DurationField label="For" required value={rule.seconds} onChange={(seconds) => change({ seconds })} />
          </div>
          <Limits rule={rule} change={change} />
        </>
      );
    case 'trigger':
      return (
        <>
          <Box>
            <SourceFields rule={rule} change={change} />
          </Box>
          <Box>
            <ActionFields
              triggered
              label="Do"
              targets={targets}
              value={rule.action}
              onChange={(action) => change({ action })}
            />
          </Box>
          <Limits rule={rule} change={change} />
        </>
      );
    case 'motion-light':
    case 'cycle':
      return (
        <>
          <div class="h-fields h-panel">
            <DurationField
              label="On for"
              required
              value={rule.onSeconds}
              onChange={(onSeconds) => change({ onSeconds })}
            />
            <DurationField
              label="Off for"
              required
              value={rule.offSeconds}
              onChange={(offSeconds) => change({ offSeconds })}
            />
          </div>
          <Limits rule={rule} change={change} />
        </>
      );
    case 'always-on':
      return null;
  }
}

function PeriodFields({ rule, change, none }: Props<Period> & { none?: string }): VNode {
  return (
    <>
      <TimeField label="From" none={none} usual="18:00" value={rule.start} onChange={(start) => change({ start })} />
      <TimeField label="Until" none={none} usual="23:00" value={rule.end} onChange={(end) => change({ end })} />
      <DaysField value={rule.days} onChange={(days) => change({ days })} />
    </>
  );
}

function Limits({ rule, change }: Props<Period>): VNode {
  return (
    <Fold title="Only at certain times" open={rule.days.length < 7 || (rule.start ?? rule.end) !== undefined}>
      <PeriodFields rule={rule} change={change} none="Any time" />
    </Fold>
  );
}

function AwayFields({ rule, change }: Props<AwayRule>): VNode {
  return (
    <>
      <Box>
        <PeriodFields rule={rule} change={change} />
      </Box>
      <div class="h-fields h-panel">
        <RangeFields label="On" value={rule.onMinutes} onChange={(onMinutes) => change({ onMinutes })} />
        <RangeFields label="Off" value={rule.offMinutes} onChange={(offMinutes) => change({ offMinutes })} />
        <Select
          label="At the end"
          value={rule.atEnd}
          options={[
            ['off', 'Turn off'],
            ['on', 'Turn on'],
            ['leave', 'Leave as it is'],
          ]}
          onChange={(atEnd) => change({ atEnd })}
        />
      </div>
    </>
  );
}

function RangeFields({ label, value, onChange }: FieldProps<MinuteRange>): VNode {
  return (
    <div class="h-range">
      {(['min', 'max'] as const).map((end) => (
        <NumberField
          key={end}
          required
          label={`${label} at ${end === 'min' ? 'least' : 'most'} (minutes)`}
          value={value[end]}
          onChange={(minutes) => onChange({ ...value, [end]: minutes })}
        />
      ))}
    </div>
  );
}

function eventsOf(device?: DeviceView): TriggerEvent[] {
  return (Object.keys(EVENTS) as TriggerEvent[]).filter((event) => !device || canSense(device, event));
}

function SourceFields({ rule, change }: Props<TriggerRule>): VNode {
  const sources = useStore(devices).filter((device) => eventsOf(device).length > 0);
  const source = sources.find(({ id }) => id === rule.source.id);
  const stranger = !source && (rule.source.id ?? rule.source.name ?? rule.source.host) !== undefined;
  const setEvent = (event: TriggerEvent): Partial<TriggerRule> => ({
    event,
    watts: event.startsWith('power') ? (rule.watts ?? 10) : undefined,
    press: undefined,
    forSeconds: event === 'press' ? undefined : rule.forSeconds,
  });
  const setSource = (id: string): void => {
    const device = sources.find((each) => each.id === id);
    if (!device) return;
    const events = eventsOf(device);
    change({
      source: { id, name: device.name },
      ...(!(source && events.includes(rule.event)) && setEvent(events[0] ?? rule.event)),
    });
  };
  return (
    <div class="h-fields">
      <Select
        label="When"
        value={keyOf(rule.source)}
        options={[
          ...(source ? [] : [[keyOf(rule.source), stranger ? labelOf(rule.source) : 'Choose a device…'] as const]),
          ...sources.map(({ id, name }) => [id, name] as const),
        ]}
        onChange={setSource}
      />
      <Select
        label="Event"
        value={rule.event}
        options={eventsOf(source).map((event) => [event, EVENTS[event] ?? event])}
        onChange={(event) => change(setEvent(event))}
      />
      {rule.event.startsWith('power') && (
        <NumberField label="Watts" required value={rule.watts} onChange={(watts) => change({ watts })} />
      )}
      {rule.event === 'press' ? (
        <Select
          label="Kind of press"
          value={rule.press}
          options={[
            [undefined, 'Any'],
            ['single', 'Single'],
            ['double', 'Double'],
            ['long', 'Long'],
          ]}
          onChange={(press) => change({ press })}
        />
      ) : (
        <DurationField
          label="And stays so for"
          placeholder="At once"
          value={rule.forSeconds}
          onChange={(forSeconds) => change({ forSeconds })}
        />
      )}
      <DurationField
        label="Then wait"
        placeholder="No wait"
        value={rule.delaySeconds}
        onChange={(delaySeconds) => change({ delaySeconds })}
      />
    </div>
  );
}
