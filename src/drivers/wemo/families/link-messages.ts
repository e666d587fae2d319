import { UpnpError } from '../../../transports/upnp/errors.ts';
import { escapeXml, fieldsOf, find, findAll, parseXml, toXml, type XmlElement } from '../../../transports/upnp/xml.ts';
import type { Values } from '../family.ts';
import { numberOf, within } from '../values.ts';

/** A value ends in `:t`, its transition in tenths of a second, except for power. */
export const CAPABILITY = {
  /** 0 or 1. */
  power: '10006',
  /** `0-255:t`. */
  level: '10008',
  /** `x:y:t`. */
  color: '10300',
  /** `mired:t`. */
  white: '30301',
  /** `t:Unix time`. */
  fadeOut: '30008',
} as const;

/** A bulb or a group. */
export interface Lamp {
  id: string;
  name: string;
  capabilities: string[];
  /** The ids of a group's bulbs. Groups cannot be told by the length of their id. */
  bulbs?: string[];
  info: { manufacturer?: string; model?: string; firmware?: string };
}

export type LampValues = Partial<Record<'reachable' | 'power' | 'level' | 'x' | 'y' | 'mired', number>>;
const KEYS = ['reachable', 'power', 'level', 'x', 'y', 'mired'] as const;

/** A Link's values are those of all its lamps, each under `<lamp id>.<name>`. */
export function valuesFor(id: string, values: LampValues): Values {
  return Object.fromEntries(Object.entries(values).map(([key, value]) => [`${id}.${key}`, value]));
}

export function valuesOf(id: string, values: Values): LampValues {
  return Object.fromEntries(KEYS.flatMap((key) => (`${id}.${key}` in values ? [[key, values[`${id}.${key}`]]] : [])));
}

const LAMP_ID = /^[\da-z]{1,32}$/i;
/** A Link supports 50 bulbs. */
const MAX_LAMPS = 100;

/** Ids and values are parallel lists with commas. */
export function parseCapabilities(ids = '', texts = ''): LampValues {
  const values: LampValues = {};
  const list = texts.split(',');
  for (const [index, id] of ids.split(',').entries()) {
    const [first, second] = list[index]?.split(':').map(numberOf) ?? [];
    if (first === undefined) continue;
    if (id.trim() === CAPABILITY.power) values.power = within(first, 0, 1);
    if (id.trim() === CAPABILITY.level) values.level = within(Math.round(first), 0, 255);
    if (id.trim() === CAPABILITY.white) values.mired = within(first, 50, 1000);
    if (id.trim() === CAPABILITY.color && within(first, 0, 65_535) !== undefined && within(second, 1, 65_535)) {
      Object.assign(values, { x: first, y: second });
    }
  }
  return values;
}

/** An unreachable bulb says so, or has only empty values. */
function statusOf(element: XmlElement, ids: string | undefined, texts = ''): LampValues {
  const reachable = find(element, 'DeviceID')?.attributes.available !== 'NO' && /\d/.test(texts);
  return reachable ? { reachable: 1, ...parseCapabilities(ids, texts) } : { reachable: 0 };
}

/** The `DeviceLists` of `GetEndDevicesWithStatus` and `GetEndDevices`. A group's bulbs are listed only inside it. */
export function parseLampList(xml = ''): { lamps: Lamp[]; values: Values } {
  const root = find(parseXml(xml), 'DeviceLists');
  if (!root) throw new UpnpError('bad-reply', "The Link's answer holds no list of bulbs.");
  const lamps = new Map<string, Lamp>();
  const values: Values = {};
  const add = (lamp: Lamp, status: LampValues): string[] => {
    if (!LAMP_ID.test(lamp.id) || lamps.size >= MAX_LAMPS) return [];
    lamps.set(lamp.id, lamp);
    Object.assign(values, valuesFor(lamp.id, status));
    return [lamp.id];
  };
  const addBulbsOf = (parent: XmlElement): string[] =>
    findAll(parent, 'DeviceInfos', 'DeviceInfo').flatMap((bulb) => {
      const fields = fieldsOf(bulb);
      const { DeviceID: id = '', FriendlyName: name = '', CapabilityIDs: ids = '' } = fields;
      const info = { manufacturer: fields.Manufacturer, model: fields.ModelCode, firmware: fields.FirmwareVersion };
      const status = statusOf(bulb, ids, fields.CapabilityValue ?? fields.CurrentState);
      return add({ id, name, capabilities: ids.split(/\s*,\s*/), info }, status);
    });
  for (const list of findAll(root, 'DeviceList')) {
    addBulbsOf(list);
    for (const group of findAll(list, 'GroupInfos', 'GroupInfo')) {
      const { GroupID: id = '', GroupName: name = '', GroupCapabilityIDs: ids = '' } = fieldsOf(group);
      const info = { manufacturer: 'Belkin', model: 'Link group' };
      // A group's own values can contradict its bulbs', so they are not used.
      add({ id, name, capabilities: ids.split(/\s*,\s*/), info, bulbs: addBulbsOf(group) }, {});
    }
  }
  return { lamps: [...lamps.values()], values };
}

/** The `DeviceStatusList` of `GetDeviceStatus`, by lamp id. */
export function parseStatusList(xml = ''): [string, LampValues][] {
  return findAll(parseXml(xml), 'DeviceStatusList', 'DeviceStatus').map((status) => {
    const { DeviceID = '', CapabilityID, CapabilityValue } = fieldsOf(status);
    return [DeviceID, statusOf(status, CapabilityID, CapabilityValue)];
  });
}

/** The `StatusChange` event. Here the name ends in `Id`, and `available` may be absent. */
export function parseStatusChange(xml = ''): [string, LampValues][] {
  return findAll(parseXml(xml), 'StateEvent').map((event) => {
    const { DeviceID = '', CapabilityId, Value } = fieldsOf(event);
    const values = parseCapabilities(CapabilityId, Value);
    if (find(event, 'DeviceID')?.attributes.available === 'NO') return [DeviceID, { reachable: 0 }];
    return [DeviceID, Object.keys(values).length > 0 ? { reachable: 1, ...values } : {}];
  });
}

export type Command = [capability: string, value: string][];

/** The `DeviceStatusList` of `SetDeviceStatus`. */
export function commandXml(lamp: Lamp, command: Command): string {
  const group = toXml({ IsGroupAction: lamp.bulbs ? 'YES' : 'NO' });
  const id = `<DeviceID available="YES">${escapeXml(lamp.id)}</DeviceID>`;
  const settings = toXml({
    CapabilityID: command.map(([capability]) => capability).join(),
    CapabilityValue: command.map(([, value]) => value).join(),
  });
  return `<?xml version="1.0" encoding="UTF-8"?><DeviceStatus>${group}${id}${settings}</DeviceStatus>`;
}
