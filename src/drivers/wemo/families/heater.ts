import { clamp } from '../../../support/numbers.ts';
import type { Family, FamilyContext } from '../family.ts';
import { within } from '../values.ts';
import { Attributes } from './attributes.ts';
import { HEATER_MODES as MODES, THERMOSTAT } from './appliance-facts.ts';

/** The set point while frost protection is on, in °C and in °F. It is not the user's. */
const FROST_SET_POINTS = [4, 40];

/** Temperatures are in the unit of the heater's display, which is not reported. No room is above 50 °C. */
function usesFahrenheit(temperature = 0, setPoint = 0): boolean {
  return temperature > 50 || setPoint > 50 || setPoint === 40;
}

const fromFahrenheit = (degrees: number): number => ((degrees - 32) * 5) / 9;

export function heater({ link }: FamilyContext): Family {
  const attributes = new Attributes(link, ['Mode', 'Temperature', 'SetTemperature']);
  return {
    evented: ['Mode'],
    deviceSpecs: () => [
      { kind: 'heater', capabilities: { power: true, modes: MODES.names, thermostat: THERMOSTAT, temperature: true } },
    ],
    read: attributes.read,
    hear: attributes.hear,

    async write(desired, write) {
      const Mode = MODES.codeFor(desired, write);
      if (desired.targetCelsius === undefined) return attributes.write({ Mode }, write.sender);
      const celsius = clamp(desired.targetCelsius, THERMOSTAT.minCelsius, THERMOSTAT.maxCelsius);
      // In the heater's own unit: 20 taken for °F is merely cold, while 68 taken for °C would never stop heating.
      const { Temperature, SetTemperature } = await write.refresh();
      const fahrenheit = usesFahrenheit(Temperature, SetTemperature);
      return attributes.write(
        { Mode, SetTemperature: Math.round(fahrenheit ? celsius * 1.8 + 32 : celsius) },
        write.sender,
      );
    },

    stateOf({ Mode, Temperature, SetTemperature }) {
      const inCelsius = usesFahrenheit(Temperature, SetTemperature) ? fromFahrenheit : Number;
      const target = SetTemperature === undefined || FROST_SET_POINTS.includes(SetTemperature) ? NaN : SetTemperature;
      return {
        ...MODES.stateOf(Mode),
        celsius: within(Math.round(inCelsius(Temperature ?? NaN) * 10) / 10, -50, 100),
        targetCelsius: within(Math.round(inCelsius(target)), 0, 40),
      };
    },
  };
}
