import * as z from 'zod';
import { mergedSchemas } from '../host/module-list.ts';
import { devices } from './sections/devices.ts';
import { location } from './sections/location.ts';

/** The one description of the config. Types, parsing and `config.schema.json` all come from it. */
export const configSchema = z.object({
  name: z.string().default('Hearth').meta({ title: 'Name', description: 'Shown in the Homebridge log.' }),
  location,
  ...mergedSchemas('config'),
  devices,
});

export type Config = z.output<typeof configSchema>;
