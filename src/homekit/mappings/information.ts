import { printable, truncate } from '../../support/text.ts';
import type { Mapping } from '../binder.ts';
import { safeName } from '../names.ts';

export const describeAccessory: Mapping = ({ hap, accessory, device }) => {
  const { Characteristic } = hap;
  const { manufacturer, model, serial, firmware } = device.descriptor.info;
  // Home rejects an accessory whose model or serial number has fewer than two characters.
  const text = (value: string | undefined, fallback: string): string =>
    truncate(printable(value !== undefined && value.length > 1 ? value : fallback), 64);
  const name = safeName(device.name);
  accessory.displayName = accessory._associatedHAPAccessory.displayName = name;
  accessory
    .getService(hap.Service.AccessoryInformation)
    ?.updateCharacteristic(Characteristic.Name, name)
    .updateCharacteristic(Characteristic.Manufacturer, text(manufacturer, 'Hearth'))
    .updateCharacteristic(Characteristic.Model, text(model, device.kind))
    .updateCharacteristic(Characteristic.SerialNumber, text(serial, device.id))
    // HomeKit takes only x.y.z.
    .updateCharacteristic(Characteristic.FirmwareRevision, /\d{1,9}(\.\d{1,9}){1,2}/.exec(firmware ?? '')?.[0] ?? '0');
};
