import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { infoOf } from '../../../src/devices/state-keys.ts';
import { canSense, FINISHED, watchedBy } from '../../../src/rules/conditions.ts';
import { nounFor, type Reading, READINGS, reports, usualHysteresis } from '../../../src/rules/readings.ts';
import { describeDuration, labelOf } from '../../../src/rules/sentence.ts';
import type { TriggerEvent, TriggerRule } from '../../../src/rules/types.ts';
import { quantityAt } from '../../../src/support/quantities.ts';
import { devices } from '../devices/home.ts';
import { type FieldProps, NumberField, Select } from '../kit/fields.tsx';
import { useStore } from '../kit/store.ts';
import { titleOf } from '../kit/wording.ts';
import { keyOf, type RuleProps } from './drafts.ts';
import { DurationField } from './time-fields.tsx';

/** A device's likeliest event comes first. */
const EVENTS: Record<TriggerEvent, string> = {
  motion: 'Senses motion',
  'no-motion': 'Senses no motion',
  opens: 'Opens',
  closes: 'Closes',
  leak: 'Senses a leak',
  dry: 'Is dry again',
  on: 'Turns on',
  off: 'Turns off',
  'on-or-off': 'Turns on or off',
  press: 'Is pressed',
  finished: 'Has run, and finished',
  'power-above': 'Draws more than…',
  'power-below': 'Draws less than…',
  above: 'A reading goes above…',
  below: 'A reading goes below…',
  offline: 'Goes offline',
  online: 'Comes online',
};

function eventsOf(device?: DeviceView): TriggerEvent[] {
  return (Object.keys(EVENTS) as TriggerEvent[]).filter((event) => !device || canSense(device, event));
}

/** What a device measures comes before what it is set to, and its battery last. */
function readingsOf(device?: DeviceView): Reading[] {
  const rank = (reading: Reading): number => (reading === 'battery' ? 2 : Number(Boolean(infoOf(reading)?.settable)));
  return READINGS.filter((reading) => !device || reports(device, reading)).sort((a, b) => rank(a) - rank(b));
}

/** A new event, with the keys that still apply to it. */
function withEvent(rule: TriggerRule, event: TriggerEvent, device?: DeviceView): Partial<TriggerRule> {
  const readings = readingsOf(device);
  const crosses = watchedBy(event) === 'reading';
  const keeps = crosses && rule.reading !== undefined && readings.includes(rule.reading);
  return {
    event,
    watts: watchedBy(event) === 'watts' ? (rule.watts ?? FINISHED.watts) : undefined,
    reading: keeps ? rule.reading : crosses ? readings[0] : undefined,
    level: keeps ? rule.level : undefined,
    hysteresis: keeps ? rule.hysteresis : undefined,
    runSeconds: event === 'finished' ? rule.runSeconds : undefined,
    press: event === 'press' ? rule.press : undefined,
    forSeconds: event === 'press' ? undefined : rule.forSeconds,
  };
}

/** What sets a trigger off. */
export function SourceFields({ rule, change }: RuleProps<TriggerRule>): VNode {
  const sources = useStore(devices);
  const source = sources.find(({ id }) => id === rule.source.id);
  const stranger = !source && (rule.source.id ?? rule.source.name ?? rule.source.host) !== undefined;
  const { event, reading } = rule;
  const setSource = (id: string): void => {
    const device = sources.find((each) => each.id === id);
    if (!device) return;
    const events = eventsOf(device);
    const stays = (source !== undefined || stranger) && events.includes(event);
    change({ source: { id, name: device.name }, ...withEvent(rule, stays ? event : (events[0] ?? event), device) });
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
        value={event}
        options={eventsOf(source).map((each) => [each, EVENTS[each]])}
        onChange={(next) => change(withEvent(rule, next, source))}
      />
      {watchedBy(event) === 'watts' && (
        <NumberField
          label={event === 'finished' ? 'It runs above (W)' : 'Watts'}
          quantity={quantityAt('watts')}
          required={event !== 'finished'}
          placeholder={String(FINISHED.watts)}
          value={rule.watts}
          onChange={(watts) => change({ watts })}
        />
      )}
      {event === 'finished' && (
        <DurationField
          label="For at least"
          placeholder={describeDuration(FINISHED.runSeconds)}
          value={rule.runSeconds}
          onChange={(runSeconds) => change({ runSeconds })}
        />
      )}
      {reading && (
        <>
          <Select
            label="Reading"
            value={reading}
            options={readingsOf(source).map((each) => [each, titleOf(nounFor(each))])}
            onChange={(next) => change({ reading: next, hysteresis: undefined })}
          />
          <LevelField
            label="Level"
            required
            reading={reading}
            value={rule.level}
            onChange={(level) => change({ level })}
          />
          <NumberField
            label="Fires again once it is back by"
            placeholder={String(usualHysteresis(reading, rule.level ?? 0))}
            value={rule.hysteresis}
            onChange={(hysteresis) => change({ hysteresis })}
          />
        </>
      )}
      {event === 'press' ? (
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
          label={event === 'finished' ? 'And is then quiet for' : 'And stays so for'}
          placeholder={event === 'finished' ? describeDuration(FINISHED.forSeconds) : 'At once'}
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

export function LevelField(props: FieldProps<number | undefined> & { reading: Reading; required?: boolean }): VNode {
  const unit = infoOf(props.reading)?.unit;
  const own = quantityAt(props.reading);
  return <NumberField {...props} label={unit ? `${props.label} (${unit})` : props.label} quantity={own} />;
}
