import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { Capabilities } from '../../../src/devices/capabilities.ts';
import { describeDuration } from '../../../src/rules/sentence.ts';
import { Check, Select, Slider } from '../kit/fields.tsx';
import { titleOf } from '../kit/wording.ts';
import type { Desired } from './use-desired.ts';

const COOK_MINUTES = [0, 30, 60, 120, 180, 240, 360, 480, 600, 720];

export function hasApplianceControls({ modes, humiditySteps, thermostat, cookTimer, ionizer }: Capabilities): boolean {
  return Boolean(modes ?? humiditySteps ?? thermostat ?? cookTimer ?? ionizer);
}

export function ApplianceControls({
  device: { name, capabilities },
  desired: { state, set },
}: {
  device: Pick<DeviceView, 'capabilities'> & { name?: string };
  desired: Desired;
}): VNode {
  const { modes, humiditySteps, thermostat, cookTimer, ionizer } = capabilities;
  const { cookMinutes = 0 } = state;
  return (
    <>
      <div class="h-fields" data-narrow>
        {modes && (
          <Select
            label="Mode"
            value={state.mode}
            options={modes.map((mode) => [mode, titleOf(mode)])}
            onChange={(mode) => set({ mode })}
          />
        )}
        {humiditySteps && (
          <Select
            label="Target humidity"
            value={state.targetHumidity}
            options={humiditySteps.map((step) => [step, step === 100 ? 'Never stop' : `${step}%`])}
            onChange={(targetHumidity) => set({ targetHumidity })}
          />
        )}
        {cookTimer && (
          <Select
            label="Time left"
            value={cookMinutes}
            options={[...new Set([...COOK_MINUTES, cookMinutes])]
              .sort((a, b) => a - b)
              .map((minutes) => [minutes, minutes ? describeDuration(minutes * 60) : 'No timer'])}
            onChange={(cookMinutes) => set({ cookMinutes })}
          />
        )}
      </div>
      {thermostat && (
        <Slider
          label="Target"
          of={name}
          unit=" °C"
          min={thermostat.minCelsius}
          max={thermostat.maxCelsius}
          value={Math.round(state.targetCelsius ?? thermostat.minCelsius)}
          onChange={(targetCelsius) => set({ targetCelsius })}
        />
      )}
      {ionizer && <Check label="Ionizer" value={state.ionizer === true} onChange={(ionizer) => set({ ionizer })} />}
    </>
  );
}
