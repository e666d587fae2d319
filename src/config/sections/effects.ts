import * as z from 'zod';

export const effects = z
  .object({ presets: z.array(z.object({ name: z.string() })).default([]), customModes: z.string().optional() })
  .prefault({})
  .meta({ title: 'Effects' });
