import type { BluetoothBrand } from '../../bluetooth/brands.ts';
import { identifyGodox } from './identify.ts';

export const brand: BluetoothBrand = {
  kind: 'godox',
  identify: identifyGodox,
  hint: ({ provisioned }) => (provisioned ? 'belongs to a mesh network' : 'add with "hearth provision"'),
  adopt: 'That is a Godox light; use "hearth provision".',
};
