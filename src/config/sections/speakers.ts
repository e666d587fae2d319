import * as z from 'zod';

export const speakers = z
  .array(z.object({ name: z.string(), address: z.string() }))
  .default([])
  .meta({ title: 'UE Boom speakers' });
