import type { Device } from '../../devices/device.ts';
import type { DesiredState } from '../../devices/state.ts';
import { clamp } from '../../support/numbers.ts';
import type { ClusterPlan, EndpointPlan } from '../plan.ts';

const FAN_MODES = { off: 0, low: 1, medium: 2, high: 3, on: 4, auto: 5 };
const OFF_LOW_MEDIUM_HIGH = 0;
const AIR_PURIFIER = { deviceType: 0x2d, revision: 2 };
const AUTO = 'auto';

/** Matter has no humidifier, and its air purifier is a fan of another type. */
export function fan({ kind, capabilities }: Device): EndpointPlan | undefined {
  if (kind !== 'purifier' && kind !== 'humidifier') return undefined;
  const descriptor = { initial: { deviceTypeList: [AIR_PURIFIER] } };
  return {
    type: 'Fan',
    clusters: { fanControl: fanControl(capabilities.modes ?? []), ...(kind === 'purifier' && { descriptor }) },
  };
}

function fanControl(modes: readonly string[]): ClusterPlan {
  const speeds = modes.filter((mode) => mode !== AUTO);
  const speedAt = (percent: number): string | undefined =>
    speeds[clamp(Math.ceil((percent * speeds.length) / 100), 1, speeds.length) - 1];
  const run = (mode: string | undefined): DesiredState => ({ on: true, mode });
  const modeOf: Record<number, string | undefined> = {
    [FAN_MODES.low]: speeds[0],
    [FAN_MODES.medium]: speedAt(50),
    [FAN_MODES.high]: speeds.at(-1),
    [FAN_MODES.auto]: modes.find((mode) => mode === AUTO),
  };
  return {
    initial: { fanModeSequence: OFF_LOW_MEDIUM_HIGH },
    read({ on, mode = '' }, { percentSetting }) {
      if (!on) return { fanMode: FAN_MODES.off, percentSetting: 0, percentCurrent: 0 };
      // Homebridge's fan has no automatic mode, and the appliance does not say how fast it runs in its own.
      if (!speeds.includes(mode)) return { fanMode: FAN_MODES.on, percentSetting: null, percentCurrent: 50 };
      const percent = Math.floor(((speeds.indexOf(mode) + 1) * 100) / speeds.length);
      const agrees = typeof percentSetting === 'number' && percentSetting > 0 && speedAt(percentSetting) === mode;
      const setting = agrees ? percentSetting : percent;
      return { fanMode: Math.ceil((percent * FAN_MODES.high) / 100), percentSetting: setting, percentCurrent: setting };
    },
    writes: {
      fanMode: (value) => (value === FAN_MODES.off ? { on: false } : run(modeOf[value])),
      percentSetting: (value) => (value === 0 ? { on: false } : run(speedAt(value))),
    },
  };
}
