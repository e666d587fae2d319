import { Modes } from './modes.ts';

// Apart from the families, so that an appliance can be described before it has answered.

export const COOKER_MODES = new Modes({ warm: 50, low: 51, high: 52 }, 'warm');
export const FAN_MODES = new Modes({ minimum: 1, low: 2, medium: 3, high: 4, maximum: 5 }, 'minimum');
export const PURIFIER_MODES = new Modes({ low: 1, medium: 2, high: 3, auto: 4 }, 'auto');
// "Off" writes 0. Some software writes 1, which is frost protection and still heats.
export const HEATER_MODES = new Modes({ frost: 1, eco: 4, low: 3, high: 2 }, 'eco');
/** By `DesiredHumidity`. The last is "always on". */
export const HUMIDITY_STEPS = [45, 50, 55, 60, 100];
export const THERMOSTAT = { minCelsius: 16, maxCelsius: 29 };
/** 170 to 370 mireds: the narrower of the two ranges in use, which every Link bulb takes. */
export const WHITES = { minKelvin: 2703, maxKelvin: 5882 };
/** An Insight counts energy in milliwatt-minutes. */
export const MILLIWATT_MINUTES_PER_KWH = 60_000_000;
