import type { DeviceView } from '../../../src/control/device-view.ts';
import type { DeviceState } from '../../../src/devices/state.ts';
import { whiteAsColor } from '../../../src/devices/white.ts';
import { fromHsv, toHex } from '../../../src/effects/rgb.ts';
import type { IconName } from '../kit/icon.tsx';
import { amount, joined, titleOf } from '../kit/wording.ts';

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
  const { on, brightness, preset, effect, builtInEffect, colorMode, motion, contactOpen, door } = state;
  const playing =
    capabilities.presets?.find(({ id }) => id === preset)?.name ??
    effect ??
    (colorMode === 'built-in-effect' && builtInEffect?.name);
  return (
    joined(
      capabilities.power && (on ? (state.inUse === false ? 'On, idle' : 'On') : 'Off'),
      on && capabilities.brightness && brightness !== undefined && `${brightness}%`,
      on && playing && titleOf(playing),
      door && titleOf(door),
      capabilities.motion && (motion ? 'Motion' : 'No motion'),
      capabilities.contact && !door && (contactOpen ? 'Open' : 'Closed'),
      ...applianceReadingsOf(state),
    ) || 'Ready'
  );
}

function applianceReadingsOf(state: DeviceState): (string | false | undefined)[] {
  const { on, mode, status, celsius, humidity, water, airQuality, filterLife, filterExpired } = state;
  return [
    on && mode && titleOf(mode),
    status && titleOf(status),
    celsius !== undefined && amount(celsius, '°C', 1),
    humidity !== undefined && `${Math.round(humidity)}%\u00a0humidity`,
    water && water !== 'ok' && `Water ${water}`,
    airQuality && `Air ${airQuality}`,
    filterExpired ? 'Change the filter' : filterLife !== undefined && `Filter\u00a0${Math.round(filterLife)}%`,
  ];
}

export function energyOf({ watts, kwhToday }: DeviceState): string {
  return joined(
    watts !== undefined && amount(watts, 'W', watts < 10 ? 1 : 0),
    kwhToday !== undefined && `${amount(kwhToday, 'kWh', 2)} today`,
  );
}
