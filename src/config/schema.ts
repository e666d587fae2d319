import * as z from 'zod';
import { bluetooth } from '../bluetooth/config.ts';
import { devices } from './sections/devices.ts';
import { effects } from '../effects/config.ts';
import { godox } from '../drivers/godox/config.ts';
import { location } from './sections/location.ts';
import { mqtt } from '../mqtt/config.ts';
import { remote } from '../remote/config.ts';
import { rules } from '../rules/config.ts';
import { speakers } from '../drivers/boom/config.ts';
import { strips } from '../drivers/strip/config.ts';
import { wemo } from '../drivers/wemo/config.ts';

/** The one description of the config. Types, parsing and `config.schema.json` all come from it. */
export const configSchema = z.object({
  name: z.string().default('Hearth').meta({ title: 'Name', description: 'Shown in the Homebridge log.' }),
  location,
  wemo,
  strips,
  speakers,
  godox,
  bluetooth,
  effects,
  rules,
  mqtt,
  remote,
  devices,
});

export type Config = z.output<typeof configSchema>;
