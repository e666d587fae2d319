import type { Categories, HAP } from 'homebridge';
import type { Device } from '../../devices/device.ts';
import type { Mapping } from '../binder.ts';
import { APPLIANCE_MAPPINGS } from './appliances/index.ts';
import { energy } from './energy.ts';
import { cookerAsHeater, filterOnPurifier, plugAsPurifier, switchBeside } from './inherited.ts';
import { eveHistory } from './eve-history.ts';
import { light } from './light.ts';
import { power } from './power.ts';
import { presets } from './presets.ts';
import { battery, button, contact, motion } from './sensors.ts';
import { speaker } from './speaker.ts';

/** In order of rank: the first service that one of them adds is the accessory's primary service. */
export const MAPPINGS: readonly Mapping[] = [
  cookerAsHeater,
  plugAsPurifier,
  ...APPLIANCE_MAPPINGS,
  filterOnPurifier,
  power,
  light,
  energy,
  speaker,
  presets,
  motion,
  contact,
  button,
  battery,
  switchBeside,
  eveHistory,
];

export function categoryOf({ Categories }: HAP, { kind }: Device): Categories {
  const categories: Partial<Record<Device['kind'], Categories>> = {
    outlet: Categories.OUTLET,
    switch: Categories.SWITCH,
    relay: Categories.SWITCH,
    light: Categories.LIGHTBULB,
    sensor: Categories.SENSOR,
    speaker: Categories.SPEAKER,
    garage: Categories.GARAGE_DOOR_OPENER,
    humidifier: Categories.AIR_HUMIDIFIER,
    purifier: Categories.AIR_PURIFIER,
    heater: Categories.AIR_HEATER,
    cooker: Categories.FAN,
    coffee: Categories.SWITCH,
  };
  return categories[kind] ?? Categories.OTHER;
}
