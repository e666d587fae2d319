import * as z from 'zod';
import { bluetoothAddress } from '../../support/bluetooth-address.ts';
import { stripSettings } from './settings.ts';

export const strips = z
  .array(
    z.object({
      name: z.string().max(64).optional().meta({ title: 'Name', description: 'Shown in Home.' }),
      address: bluetoothAddress.meta({
        title: 'Address',
        description: 'As "hearth scan" shows it, which on macOS is a long id.',
      }),
      ...stripSettings.shape,
    }),
  )
  .default([])
  .meta({
    title: 'LED strips',
    description: 'Bluetooth strips: Triones, QHM, ELK, MELK, LED LAMP, LEDnetWF, SP110E and LEDDMX.',
  });
