import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { findService, parseDescription } from '../../../../src/transports/upnp/description.ts';
import { envelope, openEnvelope } from '../../../../src/transports/upnp/soap.ts';
import { fieldsOf } from '../../../../src/transports/upnp/xml.ts';
import type { SimulatedWemo } from '../wemo.ts';
import type { RulesStore } from './rules-store.ts';

const BASIC_EVENT = 'urn:Belkin:service:basicevent:1';
const SEARCH = `M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\nMAN: "ssdp:discover"\r\nMX: 2\r\nST: ${BASIC_EVENT}\r\n\r\n`;

const TARGETS = `SELECT t.DeviceID FROM RULES r
  JOIN RULEDEVICES d ON d.RuleID = CAST(r.RuleID AS INTEGER) JOIN TARGETDEVICES t ON t.RuleID = d.RuleID
  WHERE r.Type = 'Long Press' AND r.State = '1' AND d.DeviceID = ?`;

/** The UDNs that the switch's enabled long-press rule names. */
export function longPressTargets(wemo: SimulatedWemo, rules: RulesStore): string[] {
  if (rules.query(`SELECT 1 FROM sqlite_master WHERE name = 'TARGETDEVICES'`).length === 0) return [];
  return rules.query(TARGETS, [wemo.udn]).map(({ DeviceID }) => String(DeviceID));
}

/** Holds the switch: it searches for each target of its rule, and toggles it. This sends multicast, on loopback. */
export async function holdSwitch(wemo: SimulatedWemo, rules: RulesStore): Promise<void> {
  for (const udn of longPressTargets(wemo, rules)) await toggle(wemo.host, await searchFor(udn, wemo.host));
}

/** Resolves with the location that the device of this UDN gives in answer to a search from the address `from`. */
export async function searchFor(udn: string, from: string, withinMs = 10_000): Promise<string> {
  const socket = createSocket('udp4');
  try {
    await once(socket.bind(0, from), 'listening');
    socket.setMulticastInterface('127.0.0.1');
    socket.send(SEARCH, 1900, '239.255.255.250');
    for await (const [message] of on(socket, 'message', { signal: AbortSignal.timeout(withinMs) })) {
      const location = /^LOCATION: *(\S+)/im.exec(String(message))?.[1];
      if (location && String(message).includes(`USN: ${udn}::${BASIC_EVENT}`)) return location;
    }
    throw new Error(`${udn} was not found.`);
  } finally {
    socket.close();
  }
}

/** What a switch does to a target that it has found. */
export async function toggle(from: string, location: string): Promise<void> {
  const send = async (
    method: string,
    path: string,
    headers = {},
    body?: string,
  ): Promise<IncomingMessage & { text: string }> => {
    const options = { method, headers, localAddress: from, agent: false, signal: AbortSignal.timeout(10_000) };
    const [reply] = (await once(request(new URL(path, location), options).end(body), 'response')) as [IncomingMessage];
    if (reply.statusCode !== 200) throw new Error(`${method} ${path} gave status ${reply.statusCode}.`);
    return Object.assign(reply, { text: await text(reply) });
  };
  const description = parseDescription((await send('GET', location)).text);
  const service = findService(description, BASIC_EVENT);
  if (!service || !description.deviceType.includes(':controllee:')) throw new Error('The target is not a plug.');
  const act = async (action: string, args = {}): Promise<string | undefined> => {
    const headers = { SOAPACTION: `"${BASIC_EVENT}#${action}"`, 'Content-Type': 'text/xml' };
    const reply = await send('POST', service.controlPath, headers, envelope(BASIC_EVENT, action, args));
    return fieldsOf(openEnvelope(reply.text) ?? { children: [] }).BinaryState;
  };
  const { headers } = await send('SUBSCRIBE', service.eventPath, { CALLBACK: `<http://${from}/>`, NT: 'upnp:event' });
  if (!headers.sid || !headers.timeout) throw new Error('The target granted no subscription.');
  const state = await act('GetBinaryState');
  if (state !== '0' && state !== '1') throw new Error('The target gave no state.');
  await act('SetBinaryState', { BinaryState: 1 - Number(state) });
  await send('UNSUBSCRIBE', service.eventPath, { SID: headers.sid });
}
