import { PLUGIN_NAME } from '../../support/package-info.ts';
import { type Information, INFORMATION_KEYS } from '../accessories/accessory.ts';
import type { Catalogue, KnownService } from '../accessories/catalogue.ts';
import { planService } from '../accessories/service.ts';
import { show } from '../broker/payload.ts';
import {
  accessoryOf,
  acknowledge,
  findAccessory,
  type Handler,
  refuse,
  type Request,
  required,
  serviceOf,
} from './request.ts';

/** The version of homebridge-mqtt whose API this is. Flows see it in three places, and may match on it. */
export const API_VERSION = '1.0.1';
export const MAX_NAME_LENGTH = 256;
/** HomeKit's limits, less the bridge itself and the information service. */
const MAX_ACCESSORIES = 149;
const MAX_SERVICES = 99;

export function noRoomFor(name: string): string {
  return `accessory '${name}' is not added: the bridge has ${MAX_ACCESSORIES} accessories, or another plugin uses that name.`;
}

export const addAccessory: Handler = (request, { accessories, now }) => {
  if (required(request, 'name') === '') refuse('invalid/no name.');
  const known = serviceClass(request, accessories.catalogue);
  const name = newName('name', request.name);
  if (findAccessory(accessories, name)) refuse(`name '${name}' is already used.`);
  // `request_id` is a key of the reply to `to/get`, and a name with this prefix would get a Hearth device's UUID.
  if (name === 'request_id' || name.startsWith(`${PLUGIN_NAME}:`)) refuse(`name '${name}' is reserved.`);
  const serviceName = request.service_name === undefined ? name : newServiceName(request);
  const service = planService(
    accessories.catalogue,
    known,
    { name: serviceName, type: show(request.service) },
    request,
  );
  if (accessories.size >= MAX_ACCESSORIES) refuse(noRoomFor(name));

  const defaults: Information = {
    manufacturer: 'homebridge-mqtt',
    model: 'undefined',
    serialnumber: `added ${new Date(now()).toISOString().slice(0, 16)}`,
    firmwarerevision: `plugin v${API_VERSION}`,
  };
  accessories.add(name, { ...defaults, ...informationIn(request) }, service);
  return acknowledge(`accessory '${name}', service_name '${serviceName}' is added.`);
};

export const addService: Handler = (request, { accessories }) => {
  const accessory = accessoryOf(request, accessories, 'undefined');
  required(request, 'service_name');
  const known = serviceClass(request, accessories.catalogue);
  const name = newServiceName(request);
  const type = show(request.service);
  if (accessory.services.has(name)) refuse(`service_name '${name}' is already used.`);
  if (accessory.services.size >= MAX_SERVICES) {
    refuse(`accessory '${accessory.name}' has ${MAX_SERVICES} services, which is HomeKit's limit.`);
  }
  accessories.addService(accessory, planService(accessories.catalogue, known, { name, type }, request));
  return acknowledge(`name '${accessory.name}', service_name '${name}', service '${type}' is added.`);
};

export const removeAccessory: Handler = (request, { accessories }) => {
  const accessory = accessoryOf(request, accessories, 'not found');
  accessories.remove(accessory);
  return acknowledge(`accessory '${accessory.name}' is removed.`);
};

export const removeService: Handler = (request, { accessories }) => {
  const accessory = accessoryOf(request, accessories, 'not found');
  const service = serviceOf(request, accessory);
  accessories.removeService(service);
  return acknowledge(`accessory '${accessory.name}' service_name '${service.name}' is removed.`);
};

export const setInformation: Handler = (request, { accessories }) => {
  const accessory = accessoryOf(request, accessories, 'undefined');
  const changes = informationIn(request);
  // The misspelling is part of the API.
  if (Object.keys(changes).length === 0) {
    refuse(`accessory '${accessory.name}', accessoryinforrmation properties undefined.`);
  }
  const before = JSON.stringify(accessory.information);
  accessory.inform(changes);
  // Flows repeat this request often, which must not wear out the disk.
  if (JSON.stringify(accessory.information) !== before) accessories.changed(accessory);
  return acknowledge(`accessory '${accessory.name}', accessoryinformation is set.`);
};

function serviceClass(request: Request, { services }: Catalogue): KnownService {
  const type = required(request, 'service');
  const known = services.named(type) ?? refuse(`service '${show(type)}' undefined.`);
  if (known.name === 'AccessoryInformation') refuse(`service '${known.name}' is part of every accessory already.`);
  return known;
}

/** homebridge-mqtt takes an empty name, and flows then address the service by it. */
function newServiceName({ service_name: name }: Request): string {
  return name === '' ? name : newName('service_name', name);
}

function newName(key: string, name: unknown): string {
  // Half a surrogate pair would give two names one UUID.
  if (typeof name === 'string' && name !== '' && name.length <= MAX_NAME_LENGTH && !/\p{Cs}/u.test(name)) return name;
  return refuse(`${key} must be a text of 1 to ${MAX_NAME_LENGTH} characters.`);
}

function informationIn(request: Request): Partial<Information> {
  const given = INFORMATION_KEYS.filter((key) => ['string', 'number'].includes(typeof request[key]));
  return Object.fromEntries(given.map((key) => [key, show(request[key])]));
}
