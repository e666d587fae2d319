import * as z from 'zod';
import { bluetooth } from './sections/bluetooth.ts';
import { devices } from './sections/devices.ts';
import { effects } from './sections/effects.ts';
import { godox } from './sections/godox.ts';
import { location } from './sections/location.ts';
import { mqtt } from './sections/mqtt.ts';
import { remote } from './sections/remote.ts';
import { rules } from './sections/rules.ts';
import { speakers } from './sections/speakers.ts';
import { strips } from './sections/strips.ts';
import { wemo } from './sections/wemo.ts';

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
