import type { DeviceView } from '../../../src/control/device-view.ts';
import type { Capabilities } from '../../../src/devices/capabilities.ts';
import type { DeviceState } from '../../../src/devices/state.ts';
import { infoOf, keysWhere } from '../../../src/devices/state-keys.ts';
import { describeAmount, describeValue } from '../../../src/devices/summary.ts';
import { whiteAsColor } from '../../../src/devices/white.ts';
import { fromHsv, toHex } from '../../../src/effects/rgb.ts';
import type { IconName } from '../kit/icon.tsx';
import { joined, titleOf } from '../kit/wording.ts';

const ICONS: Partial<Record<DeviceView['kind'], IconName>> = {
  light: 'light',
  outlet: 'outlet',
  switch: 'switch',
  relay: 'switch',
  sensor: 'sensor',
  speaker: 'speaker',
  garage: 'garage',
  coffee: 'cup',
  humidifier: 'drop',
  purifier: 'wind',
  heater: 'heat',
  hub: 'light',
};

const READINGS = keysWhere(({ card }) => card) as (keyof DeviceState)[];

const inLocale = (number: number): string => number.toLocaleString();
const amount = (value: number, unit: string): string => describeAmount(value, unit, inLocale).replace(' ', '\u00a0');

export const RAINBOW = `#f00, #ff0, #0f0, #0ff, #00f, #f0f, #f00`;

export function iconOf({ kind, preferences }: DeviceView): IconName {
  return ICONS[preferences.showAs ?? kind] ?? 'appliance';
}

export function cssColor(hue: number, saturation: number): string {
  return toHex(fromHsv(hue, saturation / 100, 1));
}

export function cssWhite(kelvin: number): string {
  const { hue, saturation } = whiteAsColor(kelvin);
  return cssColor(hue, saturation);
}

/** What a light shows, as a CSS background. */
export function glowOf({ effect, colorMode, hue = 0, saturation = 0, kelvin = 2700, rgbw }: DeviceState): string {
  if (effect || colorMode === 'built-in-effect') return 'conic-gradient(#f99, #fe8, #9f9, #8ef, #aaf, #f9f, #f99)';
  if (colorMode === 'color') return cssColor(hue, saturation);
  if (colorMode !== 'rgbw' || !rgbw) return cssWhite(kelvin);
  const [red, green, blue, white] = rgbw;
  return `rgb(${red + white} ${green + white} ${blue + white})`;
}

/** The line under a device's name. */
export function statusOf({ kind, available, capabilities }: DeviceView, state: DeviceState): string {
  if (!available) return 'Not responding';
  if (kind === 'hub') return 'No bulbs are paired with it';
  const { on, brightness, preset, effect, builtInEffect, colorMode, mode } = state;
  const playing =
    capabilities.presets?.find(({ id }) => id === preset)?.name ??
    effect ??
    (colorMode === 'built-in-effect' && builtInEffect?.name);
  return (
    joined(
      capabilities.power && (on ? (state.inUse === false ? 'On, idle' : 'On') : 'Off'),
      on && capabilities.brightness && brightness !== undefined && `${brightness}%`,
      on && playing && titleOf(playing),
      on && mode && titleOf(mode),
      ...READINGS.filter((key) => !isNeedless(key, state)).map((key) => readingOf(key, state, capabilities)),
    ) || 'Ready'
  );
}

/** Whether a reading is no news, or another reading says the same better. */
function isNeedless(key: keyof DeviceState, { door, water, filterExpired }: DeviceState): boolean {
  if (key === 'filterLife' || key === 'filterExpired') return key !== (filterExpired ? 'filterExpired' : 'filterLife');
  return (key === 'contactOpen' && door !== undefined) || (key === 'water' && water === 'ok');
}

function readingOf(key: keyof DeviceState, state: DeviceState, capabilities: Capabilities): string | undefined {
  const { card, words, capability } = infoOf(key) ?? {};
  // A sensor with two states counts as at rest until it reports.
  const hasTwoStates = words && capabilities[capability as keyof Capabilities];
  const value = hasTwoStates ? state[key] === true : state[key];
  if (value === undefined || (words && !hasTwoStates)) return undefined;
  const text = describeValue(key, value, card === true ? undefined : card, inLocale);
  if (typeof value !== 'number') return titleOf(text);
  return text.charAt(0).toUpperCase() + text.slice(1).replaceAll(' ', '\u00a0');
}

/** Whether a device's badge is lit: the device is on, senses something, or is open. */
export function isLit(state: DeviceState): boolean {
  const sensor = READINGS.find((key) => infoOf(key)?.words && state[key] !== undefined);
  return Boolean(state.on ?? (sensor ? state[sensor] : state.door && state.door !== 'closed'));
}

export function energyOf({ watts, kwhToday }: DeviceState): string {
  return joined(
    watts !== undefined && amount(watts, 'W'),
    kwhToday !== undefined && `${amount(kwhToday, 'kWh')} today`,
  );
}
