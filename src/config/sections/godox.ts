import * as z from 'zod';

export const godox = z
  .object({ autoProvision: z.boolean().default(false), autoProvisionOnStartup: z.boolean().default(false) })
  .prefault({})
  .meta({ title: 'Godox lights' });
