import { decodeText } from '../../support/decode-text.ts';
import { HearthError } from '../../support/errors.ts';
import { truncate } from '../../support/text.ts';
import type { Service } from './description.ts';
import { UpnpError } from './errors.ts';
import type { Endpoint, HttpClient, HttpReply, Limits } from './http.ts';
import { wholeDocument } from './salvage.ts';
import { type Fields, fieldsOf, find, parseXml, toXml, type XmlElement, type XmlValues } from './xml.ts';

export interface Action {
  service: Pick<Service, 'type' | 'controlPath'>;
  name: string;
  /** Sent in this order, and escaped unless given as `{ raw }`. */
  args?: XmlValues;
}

/** The device declined the request. UPnP's codes are 401 no such action, 402 bad arguments and 501 failed. */
export class SoapFault extends UpnpError {
  constructor(action: string, { errorCode = 'unknown', errorDescription }: Fields) {
    const detail = truncate([`error ${errorCode}`, errorDescription].filter(Boolean).join(', '), 80);
    super('fault', `The device declined ${action} (${detail}).`);
  }
}

const XML_NAME = /^[a-z_][\w.-]*$/i;

export async function callAction(
  http: HttpClient,
  endpoint: Endpoint,
  { service, name, args = {} }: Action,
  limits: Limits = {},
): Promise<Fields> {
  const badName = [name, ...Object.keys(args)].find((each) => !XML_NAME.test(each));
  if (badName !== undefined) {
    throw new HearthError('invalid', `"${truncate(badName, 40)}" cannot be the name of an action or an argument.`);
  }
  const reply = await http.request(endpoint, {
    ...limits,
    method: 'POST',
    path: service.controlPath,
    // SOAPACTION in capitals, with a quoted value, is the only spelling that every device is known to accept.
    headers: { 'Content-Type': 'text/xml; charset="utf-8"', SOAPACTION: `"${service.type}#${name}"` },
    body: `<?xml version="1.0" encoding="utf-8"?>${envelope(service.type, name, args)}`,
  });
  return parseReply(name, reply);
}

/** Arguments have no prefix and there is no Header element: devices refuse both. */
export function envelope(serviceType: string, name: string, values: XmlValues): string {
  return (
    '<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/" ' +
    's:encodingStyle="http://schemas.xmlsoap.org/soap/encoding/">' +
    `<s:Body><u:${name} xmlns:u="${serviceType}">${toXml(values)}</u:${name}></s:Body></s:Envelope>`
  );
}

/** The one element in an envelope's body: an action, its response or a fault. */
export function openEnvelope(xml: string): XmlElement | undefined {
  return find(parseXml(xml), 'Envelope', 'Body')?.children[0];
}

export function parseReply(action: string, { status, body }: Pick<HttpReply, 'status' | 'body'>): Fields {
  const text = decodeText(body);
  const whole = wholeDocument(text);
  // Error replies often have no envelope, and a fault may come with status 200.
  const content = text.includes('Envelope') ? openEnvelope(whole ?? text) : undefined;
  if (content?.name === 'Fault') throw new SoapFault(action, fieldsOf(find(content, 'detail', 'UPnPError') ?? content));
  if (status !== 200) throw new UpnpError('bad-reply', `The device answered ${action} with HTTP status ${status}.`);
  // The element's name is not checked: some imitations answer with the action's own, without `Response`.
  if (!content || whole === undefined) {
    throw new UpnpError('bad-reply', `The device's answer to ${action} is not a complete SOAP reply.`);
  }
  return fieldsOf(content);
}
