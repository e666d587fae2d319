import * as z from 'zod';

export const strips = z
  .array(z.object({ name: z.string(), address: z.string() }))
  .default([])
  .meta({ title: 'LED strips' });
