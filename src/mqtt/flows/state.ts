import type { CharacteristicProps } from 'homebridge';
import { INFORMATION, type MqttAccessory } from '../accessories/accessory.ts';
import { UnaddressedRefusal } from '../accessories/refusal.ts';
import type { MqttService } from '../accessories/service.ts';
import type { Slot } from '../accessories/slot.ts';
import { coerce, type Value } from '../accessories/values.ts';
import { show } from '../broker/payload.ts';
import {
  accessoryOf,
  acknowledge,
  findAccessory,
  findService,
  type Handler,
  refuse,
  type Reply,
  type Request,
  required,
  serviceOf,
} from './request.ts';

/** HomeKit's limit for one service. */
const MAX_CHARACTERISTICS = 100;
const TEXT_ONLY = new Set<unknown>(Object.values(INFORMATION));

export const setValue: Handler = (request, { accessories, retained }) => {
  const { name, characteristic, value, service_name: serviceName = name } = request;
  const accessory = findAccessory(accessories, name) ?? refuse(`name '${show(name)}' undefined.`);
  const service = findService(accessory, serviceName);
  const noService = (): never => refuse(`name '${accessory.name}', service_name '${show(serviceName)}' undefined.`);
  if (!service && request.service_name === undefined) noService();
  const slot = service?.slots.get(characteristic as string);
  const known = accessories.catalogue.characteristics.named(characteristic);
  const target = slot ?? (known ? new known.Class() : refuse(`characteristic '${show(characteristic)}' undefined.`));
  if (value === undefined || value === null) refuse(`name '${accessory.name}' value undefined.`);
  if (!service) return noService();
  const checked = checkValue(request, target.props);
  const origin = retained ? 'retained' : 'flow';

  if ('service' in target) {
    target.update(checked, origin);
    return undefined;
  }
  // Flows rely on this to add a characteristic that they never declared.
  if (service.slots.size >= MAX_CHARACTERISTICS) {
    refuse(`service_name '${service.name}' has ${MAX_CHARACTERISTICS} characteristics, which is HomeKit's limit.`);
  }
  accessories.addCharacteristic(service, target).update(checked, origin);
  return undefined;
};

function checkValue({ name, characteristic, value }: Request, props: CharacteristicProps): Value {
  const result = coerce(value, props);
  if (result.fault === 'format' || (TEXT_ONLY.has(characteristic) && typeof value !== 'string')) {
    refuse(`name '${show(name)}' characteristic '${show(characteristic)}' value >${show(value)}< invalid format.`);
  }
  return result.fault ? refuse(`name '${show(name)}', value '${result.value}' outside range`) : result.value;
}

export const getValue: Handler = (request, { accessories }) => {
  required(request, 'name');
  const service = serviceOf(request, accessoryOf(request, accessories, 'not found'));
  const { name, service_name, characteristic } = request;
  const known = accessories.catalogue.characteristics.named(characteristic);
  const { value } =
    service.slots.get(characteristic as string) ??
    (known ? new known.Class() : refuse(`characteristic '${show(characteristic)}' undefined.`));
  return { name, service_name, characteristic, value };
};

export const getAccessories: Handler = ({ name = '*' }, { accessories }) => {
  const withProps = name === '*_props' || name === 'all_props';
  const chosen =
    withProps || name === '*' || name === 'all'
      ? accessories.all()
      : [findAccessory(accessories, name) ?? refuse(`name '${show(name)}' undefined.`)];
  return byName(chosen, (accessory) => describe(accessory, withProps));
};

function describe(accessory: MqttAccessory, withProps: boolean): Reply {
  const services = [...accessory.services.values()];
  const ofSlots = (read: (slot: Slot) => unknown): Reply =>
    byName(services, (service: MqttService) => byName(service.listed, read));
  return {
    services: byName(services, ({ type }) => type),
    characteristics: ofSlots(({ blank, value }) => (blank ? 'blank' : value)),
    properties: withProps ? ofSlots(({ props }) => props) : undefined,
  };
}

function byName<Item extends { name: string }>(items: Item[], read: (item: Item) => unknown): Reply {
  return Object.fromEntries(items.map((item) => [item.name, read(item)]));
}

export const setReachability: Handler = (request, { accessories }) => {
  const { name, reachable } = request;
  if (typeof reachable !== 'boolean') throw new UnaddressedRefusal(`accessory '${show(name)}' reachable not boolean.`);
  required(request, 'name');
  const accessory = accessoryOf(request, accessories, 'not found');
  accessories.setReachable(accessory, reachable);
  return acknowledge(`accessory '${accessory.name}' reachability set to ${reachable}`);
};
