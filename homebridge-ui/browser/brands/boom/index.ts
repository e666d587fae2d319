import type { Brand } from '../brand.ts';
import { AdoptSpeaker } from './adopt.tsx';
import { SpeakerSettings } from './settings.tsx';

export const boom: Brand = {
  driver: 'boom',
  label: 'UE Boom speaker',
  products: 'UE Boom speakers',
  icon: 'speaker',
  bluetooth: {
    kind: 'speaker',
    title: 'Add a speaker',
    Steps: AdoptSpeaker,
    advertisedName: 'suggested',
    configKey: 'speakers',
  },
  Settings: SpeakerSettings,
};
