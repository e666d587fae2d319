import { createHash } from 'node:crypto';
import { recordIn, recordsIn, textIn } from '../support/loose-values.ts';
import type { Block, OldAccessory, OldService } from './former-plugin.ts';

// The settings page reads old accessories too, and has no HAP to ask for these.

const SHORT_TYPES = {
  AccessoryInformation: '3E',
  AirPurifier: 'BB',
  ContactSensor: '80',
  GarageDoorOpener: '41',
  Switch: '49',
  Brightness: '8',
  ColorTemperature: 'CE',
  Hue: '13',
  SerialNumber: '30',
  TargetDoorState: '32',
};
type TypeName = keyof typeof SHORT_TYPES;

export function typeOf(name: TypeName): string {
  return `${SHORT_TYPES[name].padStart(8, '0')}-0000-1000-8000-0026BB765291`;
}

/** What HAP's `uuid.generate` gives: the first digits of a SHA-1, laid out as a version 4 UUID. */
export function uuidOf(text: string): string {
  const digits = createHash('sha1').update(text).digest('hex');
  let next = 0;
  return 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx'.replace(/[xy]/g, (place) => {
    const digit = digits.charAt(next++);
    return place === 'x' ? digit : ((parseInt(digit, 16) & 3) | 8).toString(16);
  });
}

export function oldAccessoryOf(entry: Block): OldAccessory {
  return {
    entry,
    uuid: String(entry.UUID),
    name: typeof entry.displayName === 'string' ? entry.displayName : '',
    context: recordIn(entry.context),
    services: recordsIn(entry.services).map(({ UUID, subtype, characteristics }) => ({
      type: String(UUID),
      subtype: textIn(subtype),
      values: new Map(recordsIn(characteristics).map((each) => [String(each.UUID), each.value])),
    })),
  };
}

/** The service of this type that has no subtype. */
export function serviceOf({ services }: OldAccessory, name: TypeName): OldService | undefined {
  return services.find(({ type, subtype }) => type === typeOf(name) && subtype === undefined);
}

export function hasCharacteristic({ services }: OldAccessory, name: TypeName): boolean {
  return services.some(({ values }) => values.has(typeOf(name)));
}
