import type { Device } from '../../devices/device.ts';
import type { DeviceState } from '../../devices/state.ts';
import { clamp } from '../../support/numbers.ts';
import type { EndpointPlan } from '../plan.ts';

/** Null is Matter's "not known". The limits are those of a temperature. */
export function hundredths(value: number | undefined): number | null {
  return value === undefined ? null : clamp(Math.round(value * 100), -27_315, 32_767);
}

function contact(label: string, isOpen: (state: DeviceState) => boolean | undefined): EndpointPlan {
  // In Matter, true is closed.
  const read = (state: DeviceState): { stateValue?: boolean } =>
    isOpen(state) === undefined ? {} : { stateValue: !isOpen(state) };
  const booleanState = { initial: { stateValue: true }, read };
  return { type: 'ContactSensor', key: label.toLowerCase(), label, clusters: { booleanState } };
}

const MOTION: EndpointPlan = {
  type: 'MotionSensor',
  label: 'Motion',
  clusters: { occupancySensing: { read: ({ motion }) => ({ occupancy: { occupied: motion === true } }) } },
};

const BUTTON: EndpointPlan = {
  type: 'GenericSwitch',
  label: 'Button',
  clusters: { switch: { initial: { currentPosition: 0, numberOfPositions: 2 } } },
};

const HUMIDITY: EndpointPlan = {
  type: 'HumiditySensor',
  label: 'Humidity',
  clusters: { relativeHumidityMeasurement: { read: ({ humidity }) => ({ measuredValue: hundredths(humidity) }) } },
};

const TEMPERATURE: EndpointPlan = {
  type: 'TemperatureSensor',
  label: 'Temperature',
  clusters: { temperatureMeasurement: { read: ({ celsius }) => ({ measuredValue: hundredths(celsius) }) } },
};

/** Matter's scale is logarithmic, and 0 is too dark to measure. */
function illuminance(lux: number | undefined): number | null {
  if (lux === undefined) return null;
  return lux < 1 ? 0 : Math.min(0xfffe, Math.round(10_000 * Math.log10(lux) + 1));
}

const LIGHT_LEVEL: EndpointPlan = {
  type: 'LightSensor',
  label: 'Light',
  clusters: { illuminanceMeasurement: { read: ({ lux }) => ({ measuredValue: illuminance(lux) }) } },
};

export function sensors({ capabilities, kind }: Device): EndpointPlan[] {
  const plans: [present: boolean | undefined, plan: EndpointPlan][] = [
    [capabilities.motion, MOTION],
    [capabilities.contact, contact('Contact', ({ contactOpen }) => contactOpen)],
    // A door is never a control: "turn everything on" would open it.
    [capabilities.door, contact('Door', ({ door }) => door && door !== 'closed')],
    [capabilities.button, BUTTON],
    [capabilities.temperature && !capabilities.thermostat, TEMPERATURE],
    [capabilities.humidity ?? kind === 'humidifier', HUMIDITY],
    [capabilities.lightLevel, LIGHT_LEVEL],
    // Not Matter's own leak detector, which Alexa is not known to take.
    [capabilities.leak, contact('Leak', ({ leak }) => leak)],
  ];
  return plans.filter(([present]) => present).map(([, plan]) => plan);
}
