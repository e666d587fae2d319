import * as z from 'zod';

export const energy = z
  .object({
    pricePerKwh: z.number().min(0).max(100_000).optional().meta({
      title: 'Price of a kWh',
      description: 'In whole units of your currency: 0.28, not 28p. Without it, no cost is shown.',
    }),
    currency: z
      .string()
      .transform((code) => code.toUpperCase())
      .pipe(z.string().regex(/^[A-Z]{3}$/, { error: 'must be a code of three letters, such as GBP' }))
      .optional()
      .meta({ title: 'Currency', description: 'Such as GBP, EUR or USD.' }),
  })
  .prefault({})
  .meta({ title: 'Energy', description: 'Your price, to show what each metered device costs to run.' });
