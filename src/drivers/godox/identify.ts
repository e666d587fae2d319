import { modelName } from './models.ts';

/** Every model advertises this name, though not in every packet. Other brands use the mesh services too. */
export const GODOX_NAME = 'GD_LED';

export interface GodoxAdvertisement {
  name?: string;
  serviceUuids: readonly string[];
  serviceData: readonly { uuid: string }[];
  /** With its 2-byte company id. */
  manufacturerData?: Uint8Array;
}

export interface GodoxIdentity {
  /** Such as `TL60`. Not every packet says. */
  model?: string;
  /** It belongs to a network: ours, the Godox app's or another program's. */
  provisioned: boolean;
}

/** Names a Godox mesh light, and nothing else. */
export function identifyGodox(advertisement: GodoxAdvertisement): GodoxIdentity | undefined {
  const { name, serviceUuids, serviceData, manufacturerData } = advertisement;
  const services = [...serviceUuids, ...serviceData.map(({ uuid }) => uuid)];
  if (name !== GODOX_NAME || !(services.includes('1827') || services.includes('1828'))) return undefined;
  return { model: modelName(radioIdIn(manufacturerData)), provisioned: !services.includes('1827') };
}

/** Bytes 6 and 7, little-endian, of manufacturer data that is at least 10 bytes long. Zero means none. */
export function radioIdIn(manufacturerData: Uint8Array | undefined): number | undefined {
  if (!manufacturerData || manufacturerData.length < 10) return undefined;
  return Buffer.from(manufacturerData).readUInt16LE(6) || undefined;
}
