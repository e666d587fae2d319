import * as z from 'zod';

export const matter = z.boolean().optional().meta({
  title: 'Show over Matter',
  description:
    'For Alexa, Google Home and SmartThings. Left out, a device is shown unless it is hidden, or is a relay, a cooker, a coffee maker, a scene or a rule.',
});

export const matterPresets = z.boolean().optional().meta({
  title: 'Show its presets over Matter',
  description: 'Each preset of the light becomes a plug.',
});
