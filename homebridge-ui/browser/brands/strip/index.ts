import type { Brand } from '../brand.ts';
import { AdoptStrip } from './adopt.tsx';
import { StripSettings } from './settings.tsx';

export const strip: Brand = {
  driver: 'strip',
  label: 'LED strip',
  products: 'LED strips',
  icon: 'light',
  bluetooth: {
    kind: 'strip',
    title: 'Add an LED strip',
    Steps: AdoptStrip,
    unrecognised: { button: 'Try as a strip', reason: 'some strips do not say what they are' },
    configKey: 'strips',
  },
  Settings: StripSettings,
};
