import * as z from 'zod';
import { printable, truncate } from '../support/text.ts';

export const MAX_NAME_LENGTH = 64;

export function tidyName(name: string): string {
  return truncate(printable(name).normalize('NFC').replace(/\s+/g, ' ').trim(), MAX_NAME_LENGTH);
}

/** What the user chose for one device, through the page, the CLI or `config.json`. */
export const preferencesSchema = z.object({
  name: z.string().trim().min(1).max(MAX_NAME_LENGTH).optional(),
  hide: z.boolean().optional(),
  showAs: z.enum(['outlet', 'switch', 'light']).optional(),
  /** Poll instead of subscribing. */
  noEvents: z.boolean().optional(),
  /** Whether Matter controllers get it. The default depends on what it is. */
  matter: z.boolean().optional(),
  matterPresets: z.boolean().optional(),
  /** These two outrank the driver's setting for all its devices. */
  motionHoldSeconds: z.number().min(0).max(3600).optional(),
  fadeSeconds: z.number().min(0).max(60).optional(),
});
export type Preferences = z.infer<typeof preferencesSchema>;
