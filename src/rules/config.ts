import * as z from 'zod';

const minutes = z.number().min(0).max(1440);

export const rules = z
  .object({
    catchUpMinutes: minutes.default(15).meta({
      title: 'Catch-up limit (minutes)',
      description: 'After a restart, each device gets its latest missed event if that is no older than this.',
    }),
    staleMinutes: minutes.default(60).meta({
      title: 'Wait for an absent device (minutes)',
      description: 'A device that misses a scheduled event gets it if it is back within this time.',
    }),
  })
  .prefault({})
  .meta({ title: 'Rules', description: 'How late a missed event may still be carried out.' });
