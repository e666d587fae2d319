import * as z from 'zod';

export const STRIP_FAMILIES = ['triones', 'elk', 'melk', 'led-lamp', 'lednetwf', 'sp110e', 'leddmx'] as const;

/** How one strip is driven. The config and the strips that are added while running share it. */
export const stripSettings = z.object({
  family: z
    .enum(STRIP_FAMILIES)
    .optional()
    .meta({ title: 'Protocol', description: 'Leave empty, and Hearth detects the protocol.' }),
  model: z.string().max(40).optional().meta({
    title: 'Model',
    description: 'If colours work but on and off do not, try the commands of another model, such as MELK-OA21.',
  }),
  order: z.enum(['RGB', 'RBG', 'GRB', 'GBR', 'BRG', 'BGR']).default('RGB').meta({
    title: 'Channel order',
    description:
      'If colours are swapped: choose RGB, set red, green and blue in turn, then choose the initials of what you saw.',
  }),
  gamma: z
    .number()
    .min(0.5)
    .max(4)
    .default(1)
    .meta({ title: 'Gamma', description: '1 sends levels as they are; about 2.2 deepens pale colours and dimming.' }),
  white: z.enum(['none', 'single', 'warm-cold']).default('none').meta({
    title: 'White LEDs',
    description:
      'none: white is mixed from the colours. single: an RGBW strip, whose white LEDs then show 3500 K and up. warm-cold: it blends two kinds of white.',
  }),
  framesPerSecond: z
    .int()
    .min(1)
    .max(30)
    .default(20)
    .meta({ title: 'Frames a second', description: 'For effects and fades. Lower it if the strip stutters.' }),
  offIsBlack: z
    .boolean()
    .default(false)
    .meta({ title: 'Switch off by showing black', description: 'For a strip that ignores the off command.' }),
});
export type StripSettings = z.output<typeof stripSettings>;
