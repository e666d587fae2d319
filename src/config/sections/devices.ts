import * as z from 'zod';
import { mergedSchemas } from '../../host/module-list.ts';

export const devices = z
  .array(
    z.object({
      id: z.string().meta({
        title: 'Device',
        description: 'Its id from "hearth devices", its serial number, or the name that it gives itself.',
      }),
      name: z.string().max(64).optional().meta({ title: 'Name' }),
      hide: z.boolean().optional().meta({ title: 'Hide from Home', description: 'Rules can still use it.' }),
      showAs: z
        .enum(['outlet', 'switch', 'light'])
        .optional()
        .meta({ title: 'Show as', description: 'For devices that only switch on and off.' }),
      ...mergedSchemas('deviceConfig'),
    }),
  )
  .default([])
  .meta({ title: 'Device options', description: 'These win over changes made under Devices or with "hearth".' });
