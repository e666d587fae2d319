import type { VNode } from 'preact';
import type { Capabilities } from '../../../src/devices/capabilities.ts';
import type { DesiredState, DeviceState } from '../../../src/devices/state.ts';
import { Choice, type Options, Select, Slider } from '../kit/fields.tsx';
import { titleOf } from '../kit/wording.ts';
import { cssColor, cssWhite, RAINBOW } from './appearance.ts';
import { type ColorMode, colorsOf, whitesOf } from './look.ts';

type Rgbw = NonNullable<DeviceState['rgbw']>;

const CHANNELS = ['Red', 'Green', 'Blue', 'White'];

interface Props {
  capabilities: Capabilities;
  state: DeviceState;
  /** `color` has every key of one kind of colour, such as both hue and saturation. */
  onChange: (color: DesiredState, mode: ColorMode) => void;
  /** Offers to leave the colour as it is. */
  optional?: boolean;
}

export function hasColors({ color, whiteTemperature, rgbw, builtInEffects }: Capabilities): boolean {
  return Boolean(color ?? whiteTemperature ?? rgbw ?? builtInEffects?.length);
}

export function ColorControls({ capabilities, state, onChange, optional = false }: Props): VNode {
  const { builtInEffects = [], whiteTemperature } = capabilities;
  const { minKelvin, maxKelvin } = whitesOf(capabilities);
  const present = colorsOf(capabilities, state);
  const { hue, saturation } = present.color;
  const { kelvin } = present.white;
  const { rgbw } = present.rgbw;
  const { builtInEffect } = present['built-in-effect'];
  const offers = [
    [undefined, 'Unchanged', optional],
    ['color', 'Colour', capabilities.color],
    ['white', 'White', whiteTemperature ?? (optional && capabilities.color)],
    ['rgbw', 'RGBW', capabilities.rgbw],
    ['built-in-effect', 'Built-in', builtInEffects.length],
  ] as const;
  const modes: Options<ColorMode> = offers.flatMap(([each, title, offered]) =>
    offered || (each && each === state.colorMode) ? [[each, title] as const] : [],
  );
  const mode = state.colorMode ?? modes[0]?.[0];
  const change = (color: DesiredState): void => onChange(color, mode);

  return (
    <div class="h-stack" data-gap="small">
      {modes.length > 1 && (
        <Choice
          label="Light"
          value={mode}
          options={modes}
          onChange={(next) => onChange(next ? present[next] : {}, next)}
        />
      )}
      {mode === 'color' && (
        <>
          <Slider
            label="Hue"
            max={360}
            unit="°"
            track={`linear-gradient(90deg, ${RAINBOW})`}
            value={Math.round(hue)}
            onChange={(hue) => change({ hue, saturation: saturation || 100 })}
          />
          <Slider
            label="Saturation"
            unit="%"
            track={`linear-gradient(90deg, #fff, ${cssColor(hue, 100)})`}
            value={Math.round(saturation)}
            onChange={(saturation) => change({ hue, saturation })}
          />
        </>
      )}
      {mode === 'white' && (
        <Slider
          label="Temperature"
          min={minKelvin}
          max={maxKelvin}
          step={50}
          unit=" K"
          track={`linear-gradient(90deg, ${cssWhite(minKelvin)}, ${cssWhite(maxKelvin)})`}
          value={kelvin}
          onChange={(kelvin) => change({ kelvin })}
        />
      )}
      {mode === 'rgbw' &&
        CHANNELS.map((label, index) => (
          <Slider
            key={label}
            label={label}
            max={255}
            value={rgbw[index] ?? 0}
            onChange={(level) => change({ rgbw: rgbw.with(index, level) as Rgbw })}
          />
        ))}
      {mode === 'built-in-effect' && (
        <>
          <Select
            label="Built-in effect"
            value={builtInEffect.name}
            options={builtInEffects.map((name) => [name, titleOf(name)])}
            onChange={(name) => change({ builtInEffect: { ...builtInEffect, name } })}
          />
          <Slider
            label="Speed"
            unit="%"
            value={builtInEffect.speed ?? 50}
            onChange={(speed) => change({ builtInEffect: { ...builtInEffect, speed } })}
          />
        </>
      )}
    </div>
  );
}
