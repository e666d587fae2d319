import type { Device } from '../../devices/device.ts';
import type { DesiredState } from '../../devices/state.ts';
import { clamp } from '../../support/numbers.ts';
import type { EndpointPlan } from '../plan.ts';
import { hundredths } from './sensors.ts';

const SYSTEM_MODES = { off: 0, heat: 4 };
const HEATING_ONLY = 2;
const COOLING_SETPOINT = 1;

export function heater(device: Device): EndpointPlan | undefined {
  const { thermostat } = device.capabilities;
  if (!thermostat) return undefined;
  const { minCelsius, maxCelsius } = thermostat;
  const inRange = (celsius: number): number => clamp(Math.round(celsius), minCelsius, maxCelsius);
  const aimFor = (celsius: number): DesiredState =>
    inRange(celsius) === device.expected.targetCelsius ? {} : { targetCelsius: inRange(celsius) };
  return {
    type: 'Thermostat',
    clusters: {
      thermostat: {
        initial: {
          controlSequenceOfOperation: HEATING_ONLY,
          absMinHeatSetpointLimit: minCelsius * 100,
          absMaxHeatSetpointLimit: maxCelsius * 100,
        },
        read: ({ on, celsius, targetCelsius = minCelsius }) => ({
          localTemperature: hundredths(celsius),
          minHeatSetpointLimit: minCelsius * 100,
          maxHeatSetpointLimit: maxCelsius * 100,
          occupiedHeatingSetpoint: inRange(targetCelsius) * 100,
          systemMode: on ? SYSTEM_MODES.heat : SYSTEM_MODES.off,
        }),
        commands: {
          // `amount` is in tenths of a degree.
          async setpointRaiseLower({ mode, amount }: { mode: number; amount: number }, channel) {
            const from = device.expected.targetCelsius ?? minCelsius;
            if (mode !== COOLING_SETPOINT) await channel.send(aimFor(from + amount / 10));
          },
        },
        writes: {
          // No other mode, such as "cool" or "fan only", may start a heater.
          systemMode: (mode) =>
            mode === SYSTEM_MODES.heat ? { on: true } : mode === SYSTEM_MODES.off ? { on: false } : {},
          // The handler runs before the write is accepted, and one out of range is about to be refused.
          occupiedHeatingSetpoint: (value) =>
            value < minCelsius * 100 || value > maxCelsius * 100 ? {} : aimFor(value / 100),
        },
      },
    },
  };
}
