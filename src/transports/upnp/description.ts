import { decodeText } from '../../support/decode-text.ts';
import { UpnpError } from './errors.ts';
import type { Endpoint, HttpClient, Limits } from './http.ts';
import { wholeDocument } from './salvage.ts';
import { type Fields, fieldsOf, find, findAll, parseXml } from './xml.ts';

export interface Service {
  /** Such as `urn:schemas-upnp-org:service:SwitchPower:1`. */
  type: string;
  /** Such as `basicevent`. */
  name: string;
  controlPath: string;
  eventPath: string;
  scpdPath: string;
}

export interface Description {
  udn: string;
  deviceType: string;
  friendlyName: string;
  /** Every element of `<device>`, such as `serialNumber`. Some are secrets, so never log them all. */
  fields: Fields;
  services: Service[];
}

const SERVICE_TYPE = /^urn:[\w.-]+:service:([\w.-]+):\d+$/i;
const UDN = /^uuid:[!-~]{1,120}$/i;

export async function fetchDescription(
  http: HttpClient,
  endpoint: Endpoint,
  path: string,
  limits: Limits = {},
): Promise<{ description: Description; localAddress: string }> {
  const { status, body, localAddress } = await http.request(endpoint, { ...limits, method: 'GET', path });
  if (status !== 200) throw new UpnpError('bad-reply', `The device answered with HTTP status ${status}.`);
  return { description: parseDescription(decodeText(body)), localAddress };
}

export function parseDescription(xml: string): Description {
  const device = find(parseXml(wholeDocument(xml) ?? ''), 'root', 'device');
  const fields = device ? fieldsOf(device) : {};
  const { UDN: udn = '', deviceType, friendlyName = '' } = fields;
  if (!device || !deviceType || !UDN.test(udn)) {
    throw new UpnpError('bad-reply', 'The device sent no valid UPnP description.');
  }
  const services = findAll(device, 'serviceList', 'service').flatMap((service) => {
    const { serviceType: type = '', controlURL = '', eventSubURL = '', SCPDURL = '' } = fieldsOf(service);
    const name = SERVICE_TYPE.exec(type)?.[1];
    return name ? [{ type, name, controlPath: controlURL, eventPath: eventSubURL, scpdPath: SCPDURL }] : [];
  });
  return { udn, deviceType, friendlyName, fields, services };
}

/** By short name or whole type, in any case. */
export function findService({ services }: Description, nameOrType: string): Service | undefined {
  const wanted = nameOrType.trim().toLowerCase();
  return services.find(({ name, type }) => name.toLowerCase() === wanted || type.toLowerCase() === wanted);
}
