import type { Advertisement, Identifier } from '../../transports/bluetooth/radio.ts';
import { offers, PROVISIONING_SERVICE, PROXY_SERVICE } from '../../transports/mesh/codecs/advertising.ts';
import { modelName } from './models.ts';

/** Every model advertises this name, though not in every packet. Other brands use the mesh services too. */
export const GODOX_NAME = 'GD_LED';

export const identifyGodox: Identifier = (advertisement) => {
  const waiting = offers(advertisement, PROVISIONING_SERVICE);
  if (advertisement.name !== GODOX_NAME || !(waiting || offers(advertisement, PROXY_SERVICE))) return undefined;
  const description = `Godox ${modelName(radioIdIn(advertisement)) ?? 'light'}`;
  return { kind: 'godox', description, provisioned: !waiting };
};

/** The model's number: bytes 6 and 7, little-endian, of manufacturer data of 10 bytes or more. Zero means none. */
export function radioIdIn({ manufacturerData }: Advertisement): number | undefined {
  if (!manufacturerData || manufacturerData.length < 10) return undefined;
  return manufacturerData.readUInt16LE(6) || undefined;
}
