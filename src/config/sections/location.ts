import * as z from 'zod';
import { readZone } from '../../support/zones.ts';

export const location = z
  .object({
    latitude: z.number().min(-90).max(90).optional().meta({ title: 'Latitude', description: 'North is positive.' }),
    longitude: z.number().min(-180).max(180).optional().meta({ title: 'Longitude', description: 'East is positive.' }),
    timeZone: z
      .string()
      .refine((text) => readZone(text) !== undefined, 'must be a time zone such as Europe/London')
      .optional()
      .meta({ title: 'Time zone', description: "Such as Europe/London. Without it, this computer's zone is used." }),
  })
  .prefault({})
  .meta({ title: 'Location', description: 'For rules that follow the sun and the clock.' });
