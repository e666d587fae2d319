import * as z from 'zod';

function isPattern(text: string): boolean {
  try {
    new RegExp(text, 'i');
    return true;
  } catch {
    return false;
  }
}

const kelvin = z.int().min(1000).max(20_000).optional();

const light = z.object({
  id: z.string().meta({ title: 'Light', description: 'Its name, its id from "hearth devices", or its address.' }),
  model: z
    .string()
    .max(40)
    .optional()
    .meta({ title: 'Model', description: 'Such as TL60. For a light that does not advertise its model.' }),
  minKelvin: kelvin.meta({ title: 'Warmest white', description: 'In Kelvin.' }),
  maxKelvin: kelvin.meta({ title: 'Coolest white', description: 'In Kelvin.' }),
  // Not a tick box: the settings form saves one that was never touched as false.
  colors: z
    .enum(['color', 'white'])
    .optional()
    .meta({ title: 'Colours', description: '"white" hides the colour wheel; "color" shows it.' }),
  generation: z.enum(['older', 'newer']).optional().meta({
    title: 'Frame generation',
    description: 'Try the other one if built-in effects or RGBW do nothing.',
  }),
});

export const godox = z
  .object({
    autoProvision: z.boolean().default(false).meta({
      title: 'Keep adding factory-reset lights',
      description: "Takes every reset Godox light in range, a neighbour's too. The Godox app can then not use it.",
    }),
    autoProvisionOnStartup: z.boolean().default(false).meta({
      title: 'Add factory-reset lights at start-up',
      description: 'The same, but once each time Homebridge starts.',
    }),
    discoveryFilters: z
      .array(z.string().max(200).refine(isPattern, 'must be a regular expression, such as ^GD_LED$'))
      .default(['^GD_LED$'])
      .meta({
        title: 'Add only lights that match',
        description:
          "Regular expressions, tried on a light's advertised name, its model and its address, in any letter case. Only lights that advertise GD_LED are ever added.",
      }),
    scanIntervalSeconds: z
      .number()
      .min(10)
      .max(86_400)
      .default(60)
      .meta({ title: 'Seconds between scans', description: 'For adding lights automatically.' }),
    nameTemplate: z.string().max(64).default('godox-{shortAddr}').meta({
      title: 'Name of a new light',
      description: '{shortAddr} is the last six digits of its address, and {model} its model.',
    }),
    pollSeconds: z.number().min(1).max(3600).default(30).meta({
      title: 'Seconds between read-backs',
      description: 'How soon a turn of the dial, or an unplugged light, shows in Home.',
    }),
    lights: z
      .array(light)
      .default([])
      .meta({ title: 'Model overrides', description: 'For a light that is not what Hearth takes it for.' }),
  })
  .prefault({})
  .meta({ title: 'Godox lights', description: 'Automatic provisioning, and overrides for a model.' });
