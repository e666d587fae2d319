import * as z from 'zod';
import type { FileFormat } from '../support/versioned-file.ts';
import { descriptorSchema } from './driver.ts';
import { originSchema } from './origin.ts';
import { preferencesSchema } from './preferences.ts';
import { deviceStateSchema } from './state.ts';

export const knownDevice = z.object({
  descriptor: descriptorSchema,
  preferences: preferencesSchema,
  /** The driver's own facts, such as an address. */
  memory: z.unknown().optional(),
  origin: originSchema.optional(),
});
export type KnownDevice = z.infer<typeof knownDevice>;

const lastState = z.object({
  id: z.string(),
  state: deviceStateSchema,
  /** The driver's own running figures, such as an energy total. */
  tally: z.unknown().optional(),
});
export type LastState = z.infer<typeof lastState>;

export const DEVICES_FILE: FileFormat<KnownDevice[]> = {
  name: 'devices',
  schema: z.array(knownDevice),
  setsRecordsAside: 'always',
};

/** States have a file of their own, because they change often and losing them costs little. */
export const STATES_FILE: FileFormat<LastState[]> = {
  name: 'states',
  schema: z.array(lastState),
  setsRecordsAside: 'always',
};
