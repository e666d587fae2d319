import type { DeviceState } from '../../../devices/state.ts';
import { clamp } from '../../../support/numbers.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import { flag, within } from '../values.ts';
import { Attributes } from './attributes.ts';
import { FAN_MODES, HUMIDITY_STEPS, PURIFIER_MODES } from './appliance-facts.ts';

/** A new filter. A purifier may count from 475200 instead, which then shows as 100 % for longer. */
const FULL_FILTER = 60_480;

function filterOf({ FilterLife, ExpiredFilterTime }: Values): DeviceState {
  return {
    filterLife: FilterLife === undefined ? undefined : clamp(Math.round((FilterLife / FULL_FILTER) * 100), 0, 100),
    filterExpired: flag(ExpiredFilterTime),
  };
}

function nearestStep(humidity: number): number {
  const distances = HUMIDITY_STEPS.map((step) => Math.abs(step - humidity));
  return distances.indexOf(Math.min(...distances));
}

export function humidifier({ link }: FamilyContext): Family {
  const attributes = new Attributes(link, [
    'FanMode',
    'DesiredHumidity',
    'CurrentHumidity',
    'WaterAdvise',
    'NoWater',
    'FilterLife',
    'ExpiredFilterTime',
  ]);
  const capabilities = {
    power: true,
    modes: FAN_MODES.names,
    humiditySteps: HUMIDITY_STEPS,
    humidity: true,
    filter: true,
  } as const;
  return {
    evented: ['FanMode'],
    deviceSpecs: () => [{ kind: 'humidifier', capabilities }],
    read: attributes.read,
    hear: attributes.hear,
    write: (desired, write) =>
      attributes.write(
        {
          FanMode: FAN_MODES.codeFor(desired, write),
          DesiredHumidity: desired.targetHumidity === undefined ? undefined : nearestStep(desired.targetHumidity),
          FilterLife: desired.filterLife && FULL_FILTER,
        },
        write.sender,
      ),
    stateOf: (values) => ({
      ...FAN_MODES.stateOf(values.FanMode),
      targetHumidity: HUMIDITY_STEPS[values.DesiredHumidity ?? -1],
      humidity: within(values.CurrentHumidity, 0, 100),
      water: values.NoWater ? 'empty' : values.WaterAdvise ? 'low' : 'ok',
      ...filterOf(values),
    }),
  };
}

const AIR_QUALITIES = ['poor', 'moderate', 'good'] as const;

/** There is no filter reset for a purifier, because sources disagree on the value of a full filter. */
export function purifier({ link }: FamilyContext): Family {
  const attributes = new Attributes(link, ['Mode', 'AirQuality', 'Ionizer', 'FilterLife', 'ExpiredFilterTime']);
  return {
    evented: ['Mode'],
    deviceSpecs: () => [
      { kind: 'purifier', capabilities: { power: true, modes: PURIFIER_MODES.names, ionizer: true } },
    ],
    read: attributes.read,
    hear: attributes.hear,
    write: (desired, write) =>
      attributes.write(
        {
          Mode: PURIFIER_MODES.codeFor(desired, write),
          Ionizer: desired.ionizer === undefined ? undefined : Number(desired.ionizer),
        },
        write.sender,
      ),
    stateOf: (values) => ({
      ...PURIFIER_MODES.stateOf(values.Mode),
      airQuality: AIR_QUALITIES[values.AirQuality ?? -1],
      ionizer: flag(values.Ionizer),
      ...filterOf(values),
    }),
  };
}
