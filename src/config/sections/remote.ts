import * as z from 'zod';

export const remote = z
  .object({ enabled: z.boolean().default(false) })
  .prefault({})
  .meta({ title: 'Web remote' });
