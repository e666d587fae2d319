import * as z from 'zod';

const preset = z.object({
  name: z.string().max(64).meta({ title: 'Name', description: "The switch in Home is the light's name and this." }),
  id: z.string().max(64).optional().meta({
    title: 'Id',
    description:
      'Without it, the name in lower case with hyphens. To rename a preset and keep its scenes in Home, put its old id here.',
  }),
  devices: z
    .array(z.string().max(200))
    .max(200)
    .default([])
    .meta({ title: 'Lights', description: 'Ids or names. Leave it empty for every light that can show the preset.' }),
  mode: z.string().max(64).optional().meta({
    title: 'Mode',
    description: 'Such as rainbow, candle or sunrise; "hearth effect --list" has them all. None for a fixed look.',
  }),
  speed: z.number().optional().meta({
    title: 'Speed',
    description: "In the mode's own unit, or 0 to 100 for a built-in effect.",
  }),
  color: z
    .string()
    .max(64)
    .optional()
    .meta({ title: 'Colour', description: 'Such as teal or #ff8800. With no mode, it is a fixed colour.' }),
  colors: z.array(z.string().max(64)).max(32).default([]).meta({ title: 'Colours', description: 'For a palette.' }),
  params: z
    .array(z.string().max(1000).regex(/=/, 'must be KEY=VALUE, such as minutes=30'))
    .max(30)
    .default([])
    .meta({ title: 'Other settings of the mode', description: 'Each as KEY=VALUE, such as minutes=30.' }),
  brightness: z.number().min(1).max(100).optional().meta({ title: 'Brightness', description: 'In percent.' }),
  kelvin: z.number().min(1000).max(20_000).optional().meta({ title: 'White', description: 'In Kelvin, such as 2700.' }),
  rgbw: z.string().max(64).optional().meta({
    title: 'RGBW',
    description: 'Four channels from 0 to 255, such as 255,120,0,40.',
  }),
  builtInEffect: z.string().max(64).optional().meta({
    title: 'Built-in effect',
    description: 'One that the light plays by itself; "hearth devices --json" lists them.',
  }),
});

export const effects = z
  .object({
    fadeMs: z.number().min(0).max(10_000).default(700).meta({
      title: 'Fade time (ms)',
      description: 'Between modes, and between colours on LED strips. 0 turns fades off.',
    }),
    presets: z
      .array(preset)
      .default([])
      .meta({ title: 'Presets', description: 'Each is a switch in Home on its lights, for Siri and scenes.' }),
    customModes: z.string().optional().meta({
      title: 'Custom modes',
      description: "A JavaScript module that exports a list of modes. The path may be relative to Homebridge's folder.",
    }),
  })
  .prefault({})
  .meta({ title: 'Effects', description: 'Fades, presets for Home, and your own modes.' });
