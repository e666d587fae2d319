import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { Capabilities } from '../../../src/devices/capabilities.ts';
import type { DesiredState } from '../../../src/devices/state.ts';
import { QUANTITIES } from '../../../src/support/quantities.ts';
import { type FieldProps, NumberField, Select } from '../kit/fields.tsx';
import { ApplianceControls } from './appliance-controls.tsx';
import { ColorControls, hasColors } from './color-controls.tsx';
import { colorModeOf } from './look.ts';

interface Props<Look> extends Omit<FieldProps<Look>, 'label'> {
  targets: DeviceView[];
}

/** What devices are to be set to later, by a rule or a preset. Nothing is switched here. */
export function LookFields<Look extends DesiredState>({ value, onChange, targets }: Props<Look>): VNode {
  // A control is offered if any of the devices supports it.
  const capabilities = targets.reduce<Capabilities>((all, device) => ({ ...all, ...device.capabilities }), {});
  const { hue: _hue, saturation: _saturation, kelvin: _kelvin, rgbw: _rgbw, builtInEffect: _effect, ...others } = value;
  const set = (change: DesiredState): void => onChange({ ...value, ...change });
  const colorMode = colorModeOf(value);
  return (
    <>
      <div class="h-fields">
        {(capabilities.brightness ?? value.brightness) !== undefined && (
          <NumberField
            label="Brightness (%)"
            quantity={QUANTITIES.percent}
            placeholder="Unchanged"
            value={value.brightness}
            onChange={(brightness) => set({ brightness })}
          />
        )}
        {capabilities.door && (
          <Select
            label="Door"
            value={value.doorTarget}
            options={[
              ['open', 'Open'],
              ['closed', 'Closed'],
            ]}
            onChange={(doorTarget) => set({ doorTarget })}
          />
        )}
      </div>
      <ApplianceControls device={{ capabilities }} desired={{ state: value, set }} />
      {(hasColors(capabilities) || colorMode) && (
        <ColorControls
          optional
          capabilities={capabilities}
          state={{ ...value, colorMode }}
          onChange={(color) => onChange({ ...others, ...color } as Look)}
        />
      )}
    </>
  );
}
