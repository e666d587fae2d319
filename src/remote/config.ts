import * as z from 'zod';

export const remote = z
  .object({
    enabled: z.boolean().default(false).meta({
      title: 'Turn on the web remote',
      description: 'Anyone on your network who has its link can switch your devices, scenes and rules.',
    }),
    port: z.int().min(1).max(65_535).default(8585).meta({ title: 'Port' }),
    host: z.string().optional().meta({
      title: 'Listen on this address only',
      description: "One of this computer's addresses. Without it, the remote listens on all of them.",
    }),
  })
  .prefault({})
  .meta({ title: 'Web remote', description: 'A page for phones, with your devices, scenes and rule switches.' });
