import type { Capabilities } from '../../devices/capabilities.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { MIXED_WHITES, reciprocal, whiteAsColor } from '../../devices/white.ts';
import { toHsv } from '../../support/hsv.ts';
import { clamp } from '../../support/numbers.ts';
import { colorToXy, xyToColor } from '../../support/xy.ts';
import { type Attributes, type ClusterPlan, type Command, nothing } from '../plan.ts';
import type { Lamp } from './lamp.ts';

const MODES = { hue: 0, xy: 1, white: 2 };
const FULL = 254;
const FULL_ENHANCED_HUE = 65_536;

interface Color {
  hue: number;
  saturation: number;
}

const toDegrees = (hue: number, full = FULL): number => clamp(Math.round((hue * 360) / full), 0, 360);
const toPercent = (saturation: number): number => clamp(Math.round((saturation * 100) / FULL), 0, 100);
const isSame = (a: Color, b: Color): boolean => a.hue === b.hue && a.saturation === b.saturation;
const inMode = (mode: number): Attributes => ({ colorMode: mode, enhancedColorMode: mode });

export function colorControl(lamp: Lamp, { color, whiteTemperature }: Capabilities): ClusterPlan {
  // Every Matter colour light has whites.
  const { minKelvin, maxKelvin } = whiteTemperature ?? MIXED_WHITES;
  const [coolest, warmest] = [reciprocal(maxKelvin), reciprocal(minKelvin)];
  const inRange = (mireds: number): number => clamp(mireds, coolest, warmest);
  // Mireds are coarse, so the ends of their range would miss the ends of the light's.
  const toKelvin = (mireds: number): number =>
    mireds <= coolest ? maxKelvin : mireds >= warmest ? minKelvin : reciprocal(mireds);
  return {
    initial: {
      colorTempPhysicalMinMireds: coolest,
      colorTempPhysicalMaxMireds: warmest,
      coupleColorTempToLevelMinMireds: coolest,
      colorTemperatureMireds: inRange(250),
    },
    read(actual, shown) {
      const state = lamp.view(actual);
      const isWhite = !color || state.colorMode === 'white';
      const white = { ...inMode(MODES.white), colorTemperatureMireds: inRange(reciprocal(state.kelvin ?? 4000)) };
      return {
        // Otherwise a colour that overtakes its "on" is answered with Success and dropped.
        options: { executeIfOff: true },
        colorLoopActive: shown.colorLoopActive ? 0 : undefined,
        ...(color && colorAttributes(colorOf(state), shown, !whiteTemperature)),
        ...(isWhite && white),
      };
    },
    commands: {
      moveToColorTemperatureLogic: ({ colorTemperatureMireds }: { colorTemperatureMireds: number }, channel) =>
        channel.send(lamp.show({ kelvin: toKelvin(colorTemperatureMireds) })),
      stopAllColorMovement: nothing,
      ...(color && colorCommands(lamp)),
    },
  };
}

function colorOf({ colorMode, rgbw, hue = 0, saturation = 0 }: DeviceState): Color {
  if (colorMode !== 'rgbw' || !rgbw) return { hue, saturation };
  const [red, green, blue, white] = rgbw;
  const mixed = toHsv([red + white, green + white, blue + white]);
  return { hue: mixed.hue, saturation: mixed.saturation * 100 };
}

/** Keeps the mode in which a controller gave the colour, for as long as the light shows that colour. */
function colorAttributes(color: Color, shown: Attributes, mixesWhites: boolean): Attributes {
  const { x, y } = colorToXy(color.hue, color.saturation);
  const keepsSaturation = toPercent(Number(shown.currentSaturation)) === color.saturation;
  const keepsXy =
    shown.colorMode === MODES.xy && isSame(xyToColor(Number(shown.currentX), Number(shown.currentY)), color);
  const keepsWhite =
    mixesWhites &&
    shown.colorMode === MODES.white &&
    isSame(whiteAsColor(reciprocal(Number(shown.colorTemperatureMireds))), color);
  return {
    currentHue: clamp(Math.round((color.hue * FULL) / 360), 0, FULL),
    currentSaturation: keepsSaturation ? shown.currentSaturation : Math.round((color.saturation * FULL) / 100),
    ...(keepsXy ? inMode(MODES.xy) : { currentX: x, currentY: y, ...inMode(keepsWhite ? MODES.white : MODES.hue) }),
  };
}

function colorCommands(lamp: Lamp): Record<string, Command> {
  /** Homebridge follows the handler for hue and saturation together with the handler of each. */
  const justSent = new Set<keyof Color>();
  const change = (key: keyof Color, value: number): DesiredState => {
    if (justSent.delete(key)) return {};
    const { hue, saturation } = colorOf(lamp.view());
    // A hue alone would not show on a light that has no saturation.
    return lamp.show({ hue, saturation: saturation || 100, [key]: value });
  };
  return {
    async moveToHueAndSaturationLogic({ hue, saturation }: Color, channel) {
      await channel.send(lamp.show({ hue: toDegrees(hue), saturation: toPercent(saturation) }));
      justSent.add('hue').add('saturation');
    },
    moveToHueLogic: ({ targetHue, isEnhancedHue }: { targetHue: number; isEnhancedHue: boolean }, channel) =>
      channel.send(change('hue', toDegrees(targetHue, isEnhancedHue ? FULL_ENHANCED_HUE : FULL))),
    moveToSaturationLogic: ({ targetSaturation }: { targetSaturation: number }, channel) =>
      channel.send(change('saturation', toPercent(targetSaturation))),
    moveToColorLogic: ({ targetX, targetY }: { targetX: number; targetY: number }, channel) =>
      channel.send(lamp.show(xyToColor(targetX, targetY))),
  };
}
