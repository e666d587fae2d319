import type { ComponentChildren, VNode } from 'preact';
import type { EffectChoice } from '../../../src/effects/choice.ts';
import { parseColor } from '../../../src/effects/color.ts';
import type { ModeInfo, ParamSpec } from '../../../src/effects/mode.ts';
import { MAX_COLORS } from '../../../src/effects/params.ts';
import { toHex } from '../../../src/effects/rgb.ts';
import { parseNumber } from '../../../src/support/numbers.ts';
import { Button } from '../kit/buttons.tsx';
import { type FieldProps, Group, NumberField, Select, Slider, TextField } from '../kit/fields.tsx';
import { titleOf } from '../kit/wording.ts';

export type Params = NonNullable<EffectChoice['params']>;
type Value = Params[string];

/** A slider with more positions than this is too fine to set by hand. */
const MOST_SLIDER_STEPS = 400;
/** A longer unit goes in the label, or it would shorten its slider. */
const LONGEST_SYMBOL = 3;

const hexOf = (css: string): string => toHex(parseColor(css) ?? [255, 255, 255]);

interface Props extends Omit<FieldProps<Params>, 'label'> {
  mode: ModeInfo;
  /** More fields for the same grid. */
  children?: ComponentChildren;
}

/** A control for each parameter that the mode describes. */
export function ParamFields({ mode, value, onChange, children }: Props): VNode {
  const set = (key: string, next: Value | undefined): void => {
    const { [key]: _old, ...others } = value;
    onChange(next === undefined ? others : { ...others, [key]: next });
  };
  return (
    <div class="h-fields">
      {Object.entries(mode.params).map(([key, spec]) => (
        <ParamField key={key} spec={spec} value={value[key]} onChange={(next) => set(key, next)} />
      ))}
      {children}
    </div>
  );
}

function ParamField({
  spec,
  value,
  onChange,
}: { spec: ParamSpec } & Omit<FieldProps<Value | undefined>, 'label'>): VNode {
  const field = { label: spec.title, hint: spec.description, onChange };
  switch (spec.type) {
    case 'number': {
      const { min, max, step = 1, unit } = spec;
      const number = value === undefined ? undefined : parseNumber(String(value));
      const label = unit ? `${spec.title} (${unit})` : spec.title;
      if ((max - min) / step <= MOST_SLIDER_STEPS) {
        const wording = unit && unit.length <= LONGEST_SYMBOL ? { unit: unit === '%' ? unit : ` ${unit}` } : { label };
        return <Slider {...field} {...{ min, max, step }} {...wording} value={number ?? spec.default} />;
      }
      return <NumberField {...field} label={label} placeholder={String(spec.default)} value={number} />;
    }
    case 'color':
      return <ColorField {...field} value={String(value ?? spec.default)} />;
    case 'colors': {
      const colors = typeof value === 'object' ? value : (value?.toString().split(/,(?![^(]*\))/) ?? [...spec.default]);
      return <Palette {...field} value={colors} />;
    }
    case 'choice':
      return (
        <Select {...field} value={value ?? spec.default} options={spec.options.map((each) => [each, titleOf(each)])} />
      );
  }
}

export function ColorField({ value, onChange, ...field }: FieldProps<string>): VNode {
  return <TextField {...field} type="color" value={hexOf(value)} onChange={(next = value) => onChange(next)} />;
}

function Palette({ label, value, onChange }: FieldProps<string[]>): VNode {
  return (
    <Group label={label}>
      <div class="h-actions">
        {value.map((color, index) => (
          <input
            key={index}
            type="color"
            aria-label={`Colour ${index + 1}`}
            value={hexOf(color)}
            onInput={(event) => onChange(value.with(index, event.currentTarget.value))}
          />
        ))}
        <Button
          icon="plus"
          label="Add a colour"
          disabled={value.length >= MAX_COLORS}
          onClick={() => onChange([...value, '#ffffff'])}
        />
        <Button
          icon="bin"
          label="Remove the last colour"
          disabled={value.length <= 1}
          onClick={() => onChange(value.slice(0, -1))}
        />
      </div>
    </Group>
  );
}
