import type { Capabilities } from '../../../devices/capabilities.ts';
import type { DesiredState, DeviceState } from '../../../devices/state.ts';
import { reciprocal } from '../../../devices/white.ts';
import { clamp } from '../../../support/numbers.ts';
import type { Values } from '../family.ts';
import { flag } from '../values.ts';
import { colorToXy, xyToColor } from '../../../support/xy.ts';
import { WHITES } from './appliance-facts.ts';
import { CAPABILITY, type Command, type Lamp, type LampValues, valuesOf } from './link-messages.ts';

/** All of a Link's bulbs share one small server and one radio. Each frame glides to the next. */
export const FRAMES_PER_SECOND = 2;

const levelOf = (brightness: number): number => clamp(Math.round(brightness * 2.55), 1, 255);

export function capabilitiesOf({ capabilities }: Lamp): Capabilities {
  const has = (capability: string): true | undefined => capabilities.includes(capability) || undefined;
  return {
    power: true,
    brightness: has(CAPABILITY.level),
    color: has(CAPABILITY.color),
    whiteTemperature: has(CAPABILITY.white) && WHITES,
    animation: has(CAPABILITY.level) && { framesPerSecond: FRAMES_PER_SECOND },
  };
}

export function bulbsOf({ id, bulbs = [id] }: Lamp): string[] {
  return bulbs;
}

/** A group is on if any bulb in it is, and looks like the first of those. */
export function lampValues(lamp: Lamp, values: Values): LampValues {
  const bulbs = bulbsOf(lamp)
    .map((id) => valuesOf(id, values))
    .filter(({ reachable }) => reachable);
  return bulbs.find(({ power }) => power) ?? bulbs[0] ?? { reachable: 0 };
}

/**
 * A colour changes slightly when converted to xy and back, so one that still matches `shown` is not reported. The bulb
 * does not say whether its colour or its white is showing: the one that has changed is taken.
 */
export function lampState(lamp: Lamp, { power, level, x, y, mired }: LampValues, shown: DeviceState): DeviceState {
  const { brightness, color, whiteTemperature } = capabilitiesOf(lamp);
  const state: DeviceState = { on: flag(power) };
  // After a fade-out, or a restart of the Link, the level is 0 and says nothing.
  if (brightness && level) state.brightness = Math.max(1, Math.round(level / 2.55));
  // Adaptive Lighting changes the white of a bulb that is off, but the bulb gets that white only at turn-on.
  if (!power && shown.colorMode !== undefined) return state;

  if (color && x !== undefined && y !== undefined) {
    const expected = shown.hue === undefined ? undefined : colorToXy(shown.hue, shown.saturation ?? 100);
    if (!expected || !isSameColor(expected, { x, y }, shown)) {
      Object.assign(state, xyToColor(x, y), expected || !shown.colorMode ? { colorMode: 'color' } : {});
    }
  }
  if (whiteTemperature && mired !== undefined) {
    const kelvin = clamp(reciprocal(mired), WHITES.minKelvin, WHITES.maxKelvin);
    if (shown.kelvin === undefined || reciprocal(shown.kelvin) !== reciprocal(kelvin)) {
      Object.assign(state, { kelvin }, shown.kelvin !== undefined || !shown.colorMode ? { colorMode: 'white' } : {});
    }
  }
  return state;
}

function isSameColor(sent: { x: number; y: number }, { x, y }: typeof sent, shown: DeviceState): boolean {
  const { hue, saturation } = xyToColor(x, y);
  return (sent.x === x && sent.y === y) || (hue === shown.hue && saturation === shown.saturation);
}

export interface Plan {
  /** How long the change takes, in tenths of a second. */
  tenths: number;
  current: LampValues;
  /** The brightness to come on at, if the bulb has lost its own. */
  lastBrightness: number;
  unixTime: number;
}

/** The commands that produce `desired`, in order. */
export function commandsFor(lamp: Lamp, desired: DesiredState, plan: Plan): Command[] {
  const { tenths, current } = plan;
  const { on, hue, saturation = 100, kelvin } = desired;
  if (on === false) {
    const fades = tenths > 0 && current.power === 1 && lamp.capabilities.includes(CAPABILITY.fadeOut);
    return [[fades ? [CAPABILITY.fadeOut, `${tenths}:${plan.unixTime}`] : [CAPABILITY.power, '0']]];
  }
  const commands: Command[] = [];
  const powerOn: Command[number] = [CAPABILITY.power, '1'];
  const wakes = current.power !== 1;
  const needsLevel = lamp.capabilities.includes(CAPABILITY.level) && wakes && (tenths > 0 || !current.level);
  const brightness = desired.brightness ?? (needsLevel ? plan.lastBrightness : undefined);
  // A bulb that is off would first flash at its old level.
  if (wakes && brightness !== undefined) commands.push([[CAPABILITY.level, '0:0'], powerOn]);
  else if (wakes || (brightness ?? hue ?? kelvin) === undefined) commands.push([powerOn]);

  if (hue !== undefined) {
    const { x, y } = colorToXy(hue, saturation);
    commands.push([[CAPABILITY.color, `${x}:${y}:${tenths}`]]);
  }
  if (kelvin !== undefined) commands.push([[CAPABILITY.white, `${reciprocal(kelvin)}:${tenths}`]]);
  if (brightness !== undefined) {
    // A level lights the bulb, but the Link does not record it as on, so power is sent too.
    commands.push([[CAPABILITY.level, `${levelOf(brightness)}:${tenths}`], ...(wakes ? [] : [powerOn])]);
  }
  return commands;
}
