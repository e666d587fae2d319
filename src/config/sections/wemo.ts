import * as z from 'zod';

export const wemo = z
  .object({
    discovery: z.boolean().default(true).meta({
      title: 'Find Wemo devices automatically',
      description: 'When this is off, no multicast is sent.',
    }),
    hosts: z
      .array(z.string())
      .default([])
      .meta({ title: 'Addresses', description: 'For devices that discovery cannot reach.' }),
    longPress: z.array(z.string()).default([]).meta({
      title: 'Use the long press of these switches as a button',
      description: 'Names or ids. This adds a rule to each switch and announces a virtual Wemo plug on the network.',
    }),
  })
  .prefault({})
  .meta({ title: 'Belkin Wemo' });
