import type { Mapping } from '../../binder.ts';
import { cooker } from './cooker.ts';
import { filter } from './filter.ts';
import { garage } from './garage.ts';
import { heater } from './heater.ts';
import { humidifier } from './humidifier.ts';
import { purifier } from './purifier.ts';

/** A coffee maker needs no mapping here: it is a plain switch. */
export const APPLIANCE_MAPPINGS: readonly Mapping[] = [garage, cooker, humidifier, purifier, heater, filter];
