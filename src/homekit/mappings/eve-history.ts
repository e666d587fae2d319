import type { CharacteristicProps, Service } from 'homebridge';
import { EVE_HISTORY } from '../../support/eve-uuids.ts';
import type { Binder, Mapping, ServiceType } from '../binder.ts';
import { eveCharacteristic } from './eve.ts';

/**
 * The service from which the Eve app draws its graphs. This gives the accessory its shape, and `history/eve/` answers.
 * The subtype says what is graphed, so an accessory that was taken over keeps its own.
 */
export const eveHistory: Mapping = (binder) => {
  const { hap, device, accessory, origin } = binder;
  const { energy, motion, contact } = device.capabilities;
  const usual = energy ? 'energy' : motion ? 'motion' : contact && device.kind !== 'garage' ? 'door' : undefined;
  const subtype = origin?.services.find(({ type }) => type === EVE_HISTORY)?.subtype ?? usual;
  if (subtype === undefined || !binder.primary) return;

  const { Formats, Perms } = hap;
  const add = (service: Service, id: string, name: string, props: CharacteristicProps): void => {
    binder.characteristic(service, eveCharacteristic(hap, id, name, props));
  };
  const history = binder.service(serviceType(binder), { subtype });
  const [read, written] = [
    { format: Formats.DATA, perms: [Perms.PAIRED_READ, Perms.NOTIFY, Perms.HIDDEN] },
    { format: Formats.DATA, perms: [Perms.PAIRED_WRITE, Perms.HIDDEN] },
  ];
  add(history, 'E863F116', 'History Status', read);
  add(history, 'E863F117', 'History Entries', read);
  add(history, 'E863F11C', 'History Request', written);
  add(history, 'E863F121', 'History Clock', written);

  const counter = { format: Formats.UINT32, perms: [Perms.PAIRED_READ, Perms.NOTIFY] };
  if (subtype === 'motion' && motion) {
    add(binder.service(hap.Service.MotionSensor), 'E863F11A', 'Last Activation', counter);
  } else if (subtype === 'door' && usual === 'door') {
    const sensor = binder.service(hap.Service.ContactSensor);
    add(sensor, 'E863F11A', 'Last Activation', counter);
    add(sensor, 'E863F129', 'Times Opened', counter);
    add(sensor, 'E863F118', 'Open Duration', counter);
    add(sensor, 'E863F119', 'Closed Duration', counter);
    add(sensor, 'E863F112', 'Reset Total', {
      ...counter,
      perms: [Perms.PAIRED_READ, Perms.PAIRED_WRITE, Perms.NOTIFY],
    });
  }

  // A slash in any of these hides the history in Eve.
  const information = accessory.getService(hap.Service.AccessoryInformation);
  for (const type of [hap.Characteristic.Manufacturer, hap.Characteristic.Model, hap.Characteristic.SerialNumber]) {
    const text = information?.getCharacteristic(type);
    if (typeof text?.value === 'string') text.updateValue(text.value.replaceAll('/', '-'));
  }
};

function serviceType({ hap }: Binder): ServiceType {
  return class extends hap.Service {
    static readonly UUID = EVE_HISTORY;

    constructor(name?: string, subtype?: string) {
      super(name, EVE_HISTORY, subtype);
    }
  };
}
