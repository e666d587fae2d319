import type { CharacteristicProps, HAP } from 'homebridge';
import type { CharacteristicType } from '../binder.ts';

type EveCharacteristics = Record<'watts' | 'kwhTotal' | 'resetTotal', CharacteristicType>;

/** The Eve app's custom characteristics. Apple's Home app does not show them. */
export function eveCharacteristics({ Characteristic, Formats, Perms }: HAP): EveCharacteristics {
  const define = (id: string, name: string, props: Partial<CharacteristicProps>): CharacteristicType => {
    const uuid = `${id}-079E-48FF-8F27-9C2605A29F52`;
    return class extends Characteristic {
      static readonly UUID = uuid;

      constructor() {
        super(name, uuid, { format: Formats.FLOAT, perms: [Perms.PAIRED_READ, Perms.NOTIFY], minValue: 0, ...props });
        this.value = 0;
      }
    };
  };
  return {
    watts: define('E863F10D', 'Consumption', { unit: 'W', maxValue: 100_000 }),
    kwhTotal: define('E863F10C', 'Total Consumption', { unit: 'kWh', maxValue: 1e9 }),
    resetTotal: define('E863F112', 'Reset Total', {
      format: Formats.UINT32,
      perms: [Perms.PAIRED_READ, Perms.PAIRED_WRITE, Perms.NOTIFY],
    }),
  };
}
