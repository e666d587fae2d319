import * as z from 'zod';
import { parseHostAddress } from '../support/host-address.ts';

const proxy = z.object({
  host: z
    .string()
    .refine((text) => parseHostAddress(text) !== undefined, 'must be an address such as 192.0.2.40 or hall.local:6053')
    .meta({ title: 'Address', description: 'Such as 192.0.2.40 or hall.local. The port is optional.' }),
  // Checked on connecting: an invalid value would be dropped here, and the connection would then be in plain text.
  key: z.string().optional().meta({
    title: 'Encryption key',
    description: 'The key under "api: encryption:" in its ESPHome configuration, if it has one.',
    writeOnly: true,
  }),
});

export const bluetooth = z
  .object({
    binding: z.enum(['hci', 'dbus']).optional().meta({
      title: 'Binding',
      description:
        'On Linux: hci (the default) needs an adapter to itself; dbus goes through BlueZ, needs no permission, and can share one with programs that do too.',
    }),
    adapter: z
      .string()
      .regex(/^(hci\s*)?\d{1,2}$/i, { error: 'must be an adapter such as hci1' })
      .transform((name) => Number(name.replace(/\D/g, '')))
      .optional()
      .meta({ title: 'Adapter', description: 'On Linux, such as hci1. Without it, the first is used.' }),
    maxLinks: z.int().min(1).max(32).default(5).meta({
      title: 'Connections at once',
      description: 'Devices beyond this take turns; a Godox network keeps one. Some adapters allow no more than 5.',
    }),
    idleSeconds: z.int().min(0).max(86_400).default(120).meta({
      title: 'Release an idle strip after (seconds)',
      description:
        "A strip's own app can connect only once Hearth has let go. 0 keeps the connection, and the first tap quick.",
    }),
    proxies: z.array(proxy).max(32).optional().meta({
      title: 'ESPHome proxies',
      description:
        'ESP32 boards that extend the range. A proxy serves one program: listing one here takes it from Home Assistant.',
    }),
  })
  .prefault({})
  .meta({ title: 'Bluetooth', description: 'The radio for strips, speakers and Godox lights.' });
