import { tidyName } from '../../devices/preferences.ts';
import { addressDigits } from '../../support/bluetooth-address.ts';

export function nameFromTemplate(template: string, address: string, model = 'Godox'): string {
  const shortAddress = addressDigits(address).slice(-6);
  const name = template.replace(/\{\s*shortAddr\s*\}/gi, shortAddress).replace(/\{\s*model\s*\}/gi, model);
  return tidyName(name) || `godox-${shortAddress}`;
}
