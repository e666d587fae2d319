import * as z from 'zod';
import { preferencesSchema } from '../devices/preferences.ts';
import type { FileFormat } from '../support/versioned-file.ts';

const move = z.object({
  plugin: z.string(),
  /** An ISO time. */
  at: z.string(),
  accessories: z.array(
    z.object({
      uuid: z.string(),
      name: z.string(),
      id: z.string().optional(),
      /** Home still knew it, so it has its room and automations. */
      kept: z.boolean(),
      problem: z.string().optional(),
    }),
  ),
  carried: z.array(z.string()),
  left: z.array(z.string()),
  /** Its stored data has yet to be brought in; `failure` says why the last try did not. */
  importing: z.boolean(),
  failure: z.string().optional(),
});
export type Move = z.infer<typeof move>;

const moved = z.object({
  moves: z.array(move),
  /** Keys of Hearth's block that came from other plugins, until `config.json` has them. */
  settings: z.record(z.string(), z.unknown()),
  /** By device id, for devices that have not been found yet. */
  preferences: z.record(z.string(), preferencesSchema),
});
export type Moved = z.infer<typeof moved>;

export const MOVED_FILE: FileFormat<Moved> = { name: 'moved', schema: moved };
