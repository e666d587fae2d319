import type { API, CharacteristicProps, PlatformAccessory, Service } from 'homebridge';
import * as z from 'zod';
import { printable, truncate } from '../../support/text.ts';
import type { FileFormat } from '../../support/versioned-file.ts';
import type { Catalogue } from './catalogue.ts';

/**
 * The parts of an accessory that matter, under the names that HAP gives them. So this schema reads a live accessory, an
 * entry of Homebridge's cache (whether Hearth or homebridge-mqtt made it), and an entry of our own file.
 */
export const recordSchema = z.object({
  UUID: z.guid(),
  displayName: z.string().min(1),
  context: z
    .object({
      /** The name that flows use, where HomeKit is shown a tidier one. */
      name: z.string().optional(),
      /** Service types as the flow spelled them. */
      types: z.array(z.tuple([z.string(), z.string()])).optional(),
      /** Homebridge resets the characteristic at each start. */
      firmware: z.string().optional(),
      /** The revision of our file in which the accessory last changed. */
      revision: z.number().optional(),
      /** Counts the changes of value, to tell whether the cache or our file has the later values. */
      valueChanges: z.number().optional(),
    })
    .prefault({}),
  services: z.array(
    z.object({
      UUID: z.string(),
      displayName: z.string().default(''),
      subtype: z.string().optional(),
      characteristics: z.array(
        z.object({
          UUID: z.string(),
          displayName: z.string(),
          value: z.union([z.boolean(), z.number(), z.string()]).nullable().catch(null),
          props: z.looseObject({ format: z.string(), perms: z.array(z.string()) }),
        }),
      ),
    }),
  ),
});

export type AccessoryRecord = z.infer<typeof recordSchema>;
export type Context = AccessoryRecord['context'];

export interface StoredAccessories {
  revision: number;
  accessories: AccessoryRecord[];
}

/** Homebridge overwrites its cache in place, so a power cut can corrupt it. The cache is repaired from this file. */
export const ACCESSORIES_FILE: FileFormat<StoredAccessories> = {
  name: 'mqtt-accessories',
  schema: z.object({ revision: z.number(), accessories: z.array(recordSchema) }),
};

export function isMqttAccessory(accessory: PlatformAccessory): boolean {
  return !('deviceId' in accessory.context);
}

export function contextOf(accessory: PlatformAccessory): Context {
  return accessory.context;
}

/** HAP prints names to the terminal, and takes 64 characters. */
export function displayName(name: string): string {
  return truncate(printable(name), 64);
}

/** The same UUIDs and subtypes give the same aid and iids, which is what Home knows an accessory by. */
export function rebuild(api: API, catalogue: Catalogue, record: AccessoryRecord): PlatformAccessory {
  const { hap } = api;
  const accessory = new api.platformAccessory(displayName(record.displayName), record.UUID);
  accessory.context = { name: record.displayName, ...record.context };
  for (const saved of record.services) {
    const Class = catalogue.services.withUuid(saved.UUID)?.Class;
    const name = displayName(saved.displayName);
    const isInformation = saved.UUID === hap.Service.AccessoryInformation.UUID;
    const service =
      (isInformation ? accessory.getService(hap.Service.AccessoryInformation) : undefined) ??
      accessory.addService(Class ? new Class(name, saved.subtype) : new hap.Service(name, saved.UUID, saved.subtype));
    for (const characteristic of saved.characteristics) restoreCharacteristic(catalogue, service, characteristic);
  }
  return accessory;
}

/** Brings the values of a cached accessory up to date, if the record is a later one of the same structure. */
export function catchUp(accessory: PlatformAccessory, { context: saved, services }: AccessoryRecord): void {
  const context = contextOf(accessory);
  if (saved.revision !== context.revision || (saved.valueChanges ?? 0) <= (context.valueChanges ?? 0)) return;
  context.valueChanges = saved.valueChanges;
  for (const { UUID, subtype, characteristics } of services) {
    const values = new Map(characteristics.map((each) => [each.UUID, each.value]));
    const service = accessory.services.find((each) => each.UUID === UUID && each.subtype === subtype);
    for (const each of service?.characteristics ?? []) each.value = values.get(each.UUID) ?? each.value;
  }
}

function restoreCharacteristic(
  { hap, characteristics }: Catalogue,
  service: Service,
  saved: AccessoryRecord['services'][number]['characteristics'][number],
): void {
  const props = saved.props as unknown as CharacteristicProps;
  const Class = characteristics.withUuid(saved.UUID)?.Class;
  const characteristic =
    service.characteristics.find(({ UUID }) => UUID === saved.UUID) ??
    service.addCharacteristic(Class ? new Class() : new hap.Characteristic(saved.displayName, saved.UUID, props));
  characteristic.setProps({ ...props });
  characteristic.value = saved.value ?? characteristic.value;
}
