import type { Capabilities, Kind } from '../../devices/capabilities.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { reciprocal } from '../../devices/white.ts';
import { clamp } from '../../support/numbers.ts';
import type { MqttService } from '../accessories/service.ts';
import type { Slot } from '../accessories/slot.ts';
import { coerce, type Value } from '../accessories/values.ts';

/** Each frame is up to three messages, and the devices behind flows are seldom fast. */
const FRAMES_PER_SECOND = 4;

/** By HAP class name. */
const SERVICES: Partial<Record<string, { kind: Kind; capabilities: Capabilities }>> = {
  Switch: { kind: 'switch', capabilities: { power: true } },
  Outlet: { kind: 'outlet', capabilities: { power: true } },
  Fan: { kind: 'switch', capabilities: { power: true } },
  Lightbulb: { kind: 'light', capabilities: { power: true } },
  MotionSensor: { kind: 'sensor', capabilities: { motion: true } },
  OccupancySensor: { kind: 'sensor', capabilities: { motion: true } },
  ContactSensor: { kind: 'sensor', capabilities: { contact: true } },
  StatelessProgrammableSwitch: { kind: 'sensor', capabilities: { button: true } },
  Doorbell: { kind: 'sensor', capabilities: { button: true } },
  TemperatureSensor: { kind: 'sensor', capabilities: { temperature: true } },
  HumiditySensor: { kind: 'sensor', capabilities: { humidity: true } },
  LightSensor: { kind: 'sensor', capabilities: { lightLevel: true } },
  LeakSensor: { kind: 'sensor', capabilities: { leak: true } },
};

const toKelvin = (mireds: number): number => clamp(reciprocal(mireds), 1000, 20_000);
/** Some flows give Brightness a range of their own, such as 0 to 255. */
const fullScale = ({ props }: Slot): number => props.maxValue || 100;

interface Reading {
  needs: keyof Capabilities;
  read: (value: number, slot: Slot) => DeviceState;
}

const READINGS = new Map<string, Reading>([
  ['On', { needs: 'power', read: (value) => ({ on: value !== 0 }) }],
  [
    'Brightness',
    {
      needs: 'brightness',
      read: (value, slot) => ({ brightness: clamp(Math.round((value * 100) / fullScale(slot)), 0, 100) }),
    },
  ],
  ['Hue', { needs: 'color', read: (value) => ({ hue: clamp(value, 0, 360), colorMode: 'color' }) }],
  ['Saturation', { needs: 'color', read: (value) => ({ saturation: clamp(value, 0, 100), colorMode: 'color' }) }],
  [
    'ColorTemperature',
    { needs: 'whiteTemperature', read: (value) => ({ kelvin: toKelvin(value), colorMode: 'white' }) },
  ],
  ['MotionDetected', { needs: 'motion', read: (value) => ({ motion: value !== 0 }) }],
  ['OccupancyDetected', { needs: 'motion', read: (value) => ({ motion: value !== 0 }) }],
  ['ContactSensorState', { needs: 'contact', read: (value) => ({ contactOpen: value !== 0 }) }],
  ['CurrentTemperature', { needs: 'temperature', read: (value) => ({ celsius: value }) }],
  ['CurrentRelativeHumidity', { needs: 'humidity', read: (value) => ({ humidity: clamp(value, 0, 100) }) }],
  ['CurrentAmbientLightLevel', { needs: 'lightLevel', read: (value) => ({ lux: value }) }],
  ['LeakDetected', { needs: 'leak', read: (value) => ({ leak: value !== 0 }) }],
  ['BatteryLevel', { needs: 'battery', read: (value) => ({ battery: clamp(value, 0, 100) }) }],
]);

/** A service's kind and capabilities in the device model, or undefined if the model has no equivalent. */
export function shapeOf(service: MqttService): { kind: Kind; capabilities: Capabilities } | undefined {
  const shape = Object.hasOwn(SERVICES, service.type) ? SERVICES[service.type] : undefined;
  if (!shape) return undefined;
  const capabilities = { ...shape.capabilities, ...(shape.kind === 'light' && lightCapabilities(service)) };
  if (batteryOf(service)) capabilities.battery = true;
  return { kind: shape.kind, capabilities };
}

function lightCapabilities({ slots }: MqttService): Capabilities {
  const capabilities: Capabilities = {};
  if (slots.has('Brightness')) capabilities.brightness = true;
  if (slots.has('Hue') && slots.has('Saturation')) capabilities.color = true;
  if (capabilities.brightness ?? capabilities.color) capabilities.animation = { framesPerSecond: FRAMES_PER_SECOND };
  const white = slots.get('ColorTemperature')?.props;
  if (white) {
    capabilities.whiteTemperature = {
      minKelvin: toKelvin(white.maxValue ?? 500),
      maxKelvin: toKelvin(white.minValue ?? 140),
    };
  }
  return capabilities;
}

/** One battery serves the whole accessory. */
function batteryOf({ accessory }: MqttService): Slot | undefined {
  return [...accessory.services.values()].map(({ slots }) => slots.get('BatteryLevel')).find(Boolean);
}

export function readingOf(slot: Slot, capabilities: Capabilities): DeviceState | undefined {
  const reading = READINGS.get(slot.name);
  const value = Number(slot.value);
  const isBlank = (slot.blank && !slot.isWaiting) || slot.unmeasured;
  if (!reading || !capabilities[reading.needs] || isBlank || Number.isNaN(value)) return undefined;
  return reading.read(value, slot);
}

export function stateOf(service: MqttService, capabilities: Capabilities): DeviceState {
  const slots = [...service.slots.values(), batteryOf(service) ?? []].flat();
  const state = slots.reduce<DeviceState>((all, slot) => ({ ...all, ...readingOf(slot, capabilities) }), {});
  // HAP does not say which of the two was set last.
  if (state.kelvin !== undefined) state.colorMode = state.saturation ? 'color' : 'white';
  return state;
}

/** The writes that HomeKit would make for `desired`, in the order that flows expect. */
export function commandsFor({ slots }: MqttService, desired: DesiredState): [Slot, Value][] {
  const { on, brightness, hue, saturation, kelvin } = desired;
  const writes: [string, ((slot: Slot) => number) | false][] = [
    ['On', on !== undefined && (() => Number(on))],
    ['Hue', hue !== undefined && (() => hue)],
    ['Saturation', saturation !== undefined && (() => saturation)],
    ['ColorTemperature', kelvin !== undefined && (() => reciprocal(kelvin))],
    ['Brightness', brightness !== undefined && ((slot) => Math.round((brightness * fullScale(slot)) / 100))],
  ];
  return writes.flatMap(([name, wanted]): [Slot, Value][] => {
    const slot = slots.get(name);
    if (!slot || !wanted) return [];
    const { minValue = -Infinity, maxValue = Infinity } = slot.props;
    const { fault, value } = coerce(clamp(wanted(slot), minValue, maxValue), slot.props);
    return fault ? [] : [[slot, value]];
  });
}
