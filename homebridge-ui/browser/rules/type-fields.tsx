import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { canSense } from '../../../src/rules/conditions.ts';
import { labelOf } from '../../../src/rules/sentence.ts';
import type { Action, AwayRule, MinuteRange, MotionLightRule, Period, RuleDraft } from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { type FieldProps, NumberField, Select } from '../kit/fields.tsx';
import { Box, Fold } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { ActionFields } from './action-fields.tsx';
import { keyOf, type RuleProps } from './drafts.ts';
import { SourceFields } from './source-fields.tsx';
import { DatesField, DaysField, DurationField, TimeField } from './time-fields.tsx';

/** The fields that differ from one type of rule to the next. */
export function TypeFields({ rule, change, targets }: RuleProps<RuleDraft> & { targets: DeviceView[] }): VNode | null {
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
          <Dates rule={rule} change={change} />
        </>
      );
    case 'window':
      return (
        <>
          <Box>
            <PeriodFields rule={rule} change={change} />
          </Box>
          <Dates rule={rule} change={change} />
        </>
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
              offer="trigger"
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
      return <MotionFields rule={rule} change={change} targets={targets} />;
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

function PeriodFields({ rule, change, none }: RuleProps<Period> & { none?: string }): VNode {
  return (
    <>
      <TimeField label="From" none={none} usual="18:00" value={rule.start} onChange={(start) => change({ start })} />
      <TimeField label="Until" none={none} usual="23:00" value={rule.end} onChange={(end) => change({ end })} />
      <DaysField value={rule.days} onChange={(days) => change({ days })} />
    </>
  );
}

function Limits({ rule, change }: RuleProps<Period>): VNode {
  return (
    <>
      <Fold title="Only at certain times" open={rule.days.length < 7 || (rule.start ?? rule.end) !== undefined}>
        <PeriodFields rule={rule} change={change} none="Any time" />
      </Fold>
      <Dates rule={rule} change={change} />
    </>
  );
}

function Dates({ rule: { dates, exceptDates }, change }: RuleProps<Period>): VNode {
  return (
    <Fold
      title="Only on certain dates"
      hint="A season, one day, or not on holidays"
      open={Boolean(dates ?? exceptDates)}
    >
      <div class="h-fields">
        <DatesField label="On these dates" value={dates} onChange={(dates) => change({ dates })} />
        <DatesField
          label="Not on these dates"
          value={exceptDates}
          onChange={(exceptDates) => change({ exceptDates })}
        />
      </div>
    </Fold>
  );
}

function MotionFields({ rule, change, targets }: RuleProps<MotionLightRule> & { targets: DeviceView[] }): VNode {
  const sensors = useStore(devices).filter((device) => canSense(device, 'motion'));
  const choosable = new Map(
    [...rule.sources, ...sensors.map(({ id, name }) => ({ id, name }))].map((ref) => [keyOf(ref), ref]),
  );
  return (
    <>
      <Box>
        <DevicePicker
          label="Motion sensors"
          among={[...choosable].map(([id, ref]) => ({ id, name: labelOf(ref) }))}
          none="Hearth knows no motion sensor yet."
          value={rule.sources.map(keyOf)}
          onChange={(keys) => change({ sources: keys.flatMap((key) => choosable.get(key) ?? []) })}
        />
        <ActionFields
          offer="lighting"
          label="Do"
          targets={targets}
          value={rule.action}
          onChange={(action) => change({ action: action as MotionLightRule['action'] })}
        />
        <div class="h-fields">
          <DurationField
            label="Off after no motion for"
            required
            value={rule.seconds}
            onChange={(seconds) => change({ seconds })}
          />
        </div>
      </Box>
      <Limits rule={rule} change={change} />
    </>
  );
}

function AwayFields({ rule, change }: RuleProps<AwayRule>): VNode {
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
      <Dates rule={rule} change={change} />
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
