import type { Brand } from '../brand.ts';
import { ImportGodox } from './import.tsx';
import { Provision } from './provision.tsx';
import { GodoxSettings } from './settings.tsx';

export const godox: Brand = {
  driver: 'godox',
  label: 'Godox light',
  products: 'Godox lights',
  icon: 'light',
  // Every Godox light advertises the same name.
  bluetooth: { kind: 'godox', title: 'Add a Godox light', Steps: Provision, advertisedName: 'hidden' },
  notFoundHint: "Reset a Godox light's Bluetooth first.",
  otherWay: { title: 'Import from godox-tl', hint: 'Its lights carry over with no reset', View: ImportGodox },
  Settings: GodoxSettings,
};
