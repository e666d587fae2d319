import * as z from 'zod';
import { bluetoothAddress, hardwareAddress } from '../../support/bluetooth-address.ts';

export const speakers = z
  .array(
    z.object({
      name: z.string().max(64).optional().meta({ title: 'Name', description: 'Shown in Home.' }),
      address: bluetoothAddress.meta({
        title: 'Address',
        description: 'The speaker\'s, as "hearth scan" or the Bluetooth settings of a phone show it.',
      }),
      host: hardwareAddress.optional().meta({
        title: 'Phone',
        description: 'The Bluetooth address of the phone to play from. Without it, the speaker joins its last one.',
      }),
    }),
  )
  .default([])
  .meta({ title: 'UE Boom speakers', description: 'Switched on and off over Bluetooth.' });
