import type { CharacteristicProps, HAP } from 'homebridge';
import { eveUuid } from '../../support/eve-uuids.ts';
import type { CharacteristicType } from '../binder.ts';

type EveCharacteristics = Record<'watts' | 'kwhTotal' | 'resetTotal', CharacteristicType>;

/** The Eve app's custom characteristics. Apple's Home app does not show them. */
export function eveCharacteristics(hap: HAP): EveCharacteristics {
  const { Formats, Perms } = hap;
  const reading = { format: Formats.FLOAT, perms: [Perms.PAIRED_READ, Perms.NOTIFY], minValue: 0 };
  const define = (id: string, name: string, props: Partial<CharacteristicProps>): CharacteristicType =>
    eveCharacteristic(hap, id, name, { ...reading, ...props });
  return {
    watts: define('E863F10D', 'Consumption', { unit: 'W', maxValue: 100_000 }),
    kwhTotal: define('E863F10C', 'Total Consumption', { unit: 'kWh', maxValue: 1e9 }),
    resetTotal: define('E863F112', 'Reset Total', {
      format: Formats.UINT32,
      perms: [Perms.PAIRED_READ, Perms.PAIRED_WRITE, Perms.NOTIFY],
    }),
  };
}

export function eveCharacteristic(hap: HAP, id: string, name: string, props: CharacteristicProps): CharacteristicType {
  return class extends hap.Characteristic {
    static readonly UUID = eveUuid(id);

    constructor() {
      super(name, eveUuid(id), props);
      this.value = this.getDefaultValue();
    }
  };
}
