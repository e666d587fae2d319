import * as z from 'zod';

export const bluetooth = z.object({}).prefault({}).meta({ title: 'Bluetooth' });
