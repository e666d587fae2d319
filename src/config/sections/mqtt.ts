import * as z from 'zod';

export const mqtt = z.object({ url: z.string().optional() }).prefault({}).meta({ title: 'MQTT' });
