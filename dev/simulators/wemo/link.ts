import { randomBytes } from 'node:crypto';
import { type Fields, fieldsOf, find, parseXml, toXml, type XmlValues } from '../../../src/transports/upnp/xml.ts';
import { SimulatedWemo, type WemoOptions } from './wemo.ts';

export interface SimulatedBulb {
  id: string;
  name: string;
  reachable: boolean;
  /** By capability id, as on the wire: power 10006, level 10008, colour 10300, white 30301. */
  values: Record<string, string>;
}

interface Group {
  id: string;
  name: string;
  bulbs: SimulatedBulb[];
}

const DECLARATION = '<?xml version="1.0" encoding="utf-8"?>';

export class SimulatedLink extends SimulatedWemo {
  readonly bulbs: SimulatedBulb[] = [];
  private readonly groups: Group[] = [];

  /** With `oldFirmware` it has only the list whose states are wrong. */
  constructor(options: WemoOptions & { oldFirmware?: boolean } = {}) {
    super({ type: 'bridge', prefix: 'Bridge-1_0' }, options);
    const listing = { in: ['DevUDN', 'ReqListType'], out: ['DeviceLists'] };
    this.addAction('bridge', 'GetEndDevices', () => this.list('CurrentState'), listing);
    if (!options.oldFirmware) {
      this.addAction('bridge', 'GetEndDevicesWithStatus', () => this.list('CapabilityValue'), listing);
    }
    this.addAction('bridge', 'GetDeviceStatus', (args) => this.status(args), { in: ['DeviceIDs'] });
    this.addAction('bridge', 'SetDeviceStatus', (args) => this.write(args), { in: ['DeviceStatusList'] });
  }

  pair(name: string, { color = false } = {}): SimulatedBulb {
    const values = { 10006: '0', 10008: '255:0', 30008: '', ...(color && { 10300: '45940:19594:0', 30301: '370:0' }) };
    const bulb = { id: randomBytes(8).toString('hex').toUpperCase(), name, reachable: true, values };
    this.bulbs.push(bulb);
    return bulb;
  }

  group(name: string, bulbs: SimulatedBulb[]): void {
    this.groups.push({ id: String(12_345_678 + this.groups.length), name, bulbs });
  }

  /** As if another app had set it. */
  change(bulb: SimulatedBulb, capability: string, value: string): Promise<void> {
    bulb.values[capability] = value;
    return this.announce(bulb, { CapabilityId: capability, Value: value });
  }

  /** Works the bulb's wall switch. */
  supply(bulb: SimulatedBulb, reachable: boolean): Promise<void> {
    bulb.reachable = reachable;
    return this.announce(bulb, { CapabilityId: '10006', Value: reachable ? bulb.values[10006] : '' });
  }

  private announce(bulb: SimulatedBulb, change: XmlValues): Promise<void> {
    return this.notify(
      { StatusChange: `${DECLARATION}<StateEvent>${idOf(bulb)}${toXml(change)}</StateEvent>` },
      'bridge',
    );
  }

  private list(valuesName: 'CapabilityValue' | 'CurrentState'): XmlValues {
    const infos = (bulbs: SimulatedBulb[]): string => {
      const entries = bulbs.map((bulb) => {
        const shown = valuesName === 'CurrentState' ? { ...bulb, values: { ...bulb.values, 10006: '0' } } : bulb;
        const fields = toXml({
          FriendlyName: bulb.name,
          CapabilityIDs: Object.keys(bulb.values).join(),
          [valuesName]: valuesOf(shown),
          Manufacturer: 'Simulated',
          ModelCode: 10300 in bulb.values ? 'A19 RGBW' : 'A19',
        });
        return `<DeviceInfo>${idOf(bulb)}${fields}</DeviceInfo>`;
      });
      return `<DeviceInfos>${entries.join('')}</DeviceInfos>`;
    };
    const groups = this.groups.map(({ id, name, bulbs }) => {
      const ids = { GroupCapabilityIDs: '10006,10008,30008', GroupCapabilityValues: '0,1:0,' };
      return `<GroupInfo>${toXml({ GroupID: id, GroupName: name, ...ids })}${infos(bulbs)}</GroupInfo>`;
    });
    const single = this.bulbs.filter((bulb) => this.groups.every(({ bulbs }) => !bulbs.includes(bulb)));
    const list = `<DeviceList>${infos(single)}<GroupInfos>${groups.join('')}</GroupInfos></DeviceList>`;
    return { DeviceLists: `${DECLARATION}<DeviceLists>${list}</DeviceLists>` };
  }

  private status({ DeviceIDs = '' }: Fields): XmlValues {
    const statuses = this.bulbs
      .filter(({ id }) => DeviceIDs.split(',').includes(id))
      .map((bulb) => {
        const fields = toXml({ CapabilityID: Object.keys(bulb.values).join(), CapabilityValue: valuesOf(bulb) });
        return `<DeviceStatus>${idOf(bulb)}${fields}</DeviceStatus>`;
      });
    return { DeviceStatusList: `${DECLARATION}<DeviceStatusList>${statuses.join('')}</DeviceStatusList>` };
  }

  private write({ DeviceStatusList = '' }: Fields): XmlValues {
    const status = find(parseXml(DeviceStatusList), 'DeviceStatus');
    const { IsGroupAction, DeviceID, CapabilityID = '', CapabilityValue = '' } = status ? fieldsOf(status) : {};
    const named =
      IsGroupAction === 'YES'
        ? this.groups.find(({ id }) => id === DeviceID)?.bulbs
        : this.bulbs.filter(({ id }) => id === DeviceID);
    const bulbs = named?.filter(({ reachable }) => reachable) ?? [];
    const values = CapabilityValue.split(',');
    for (const bulb of bulbs) {
      for (const [index, capability] of CapabilityID.split(',').entries()) {
        // A fade-out leaves the bulb without a level.
        if (capability === '30008') void this.change(bulb, '10008', '0:0');
        else if (capability in bulb.values) void this.change(bulb, capability, values[index] ?? '');
      }
    }
    return { ErrorDeviceIDs: bulbs.length > 0 ? '' : DeviceID };
  }
}

function idOf({ id, reachable }: SimulatedBulb): string {
  return `<DeviceID available="${reachable ? 'YES' : 'NO'}">${id}</DeviceID>`;
}

function valuesOf({ values, reachable }: SimulatedBulb): string {
  return Object.values(values)
    .map((value) => (reachable ? value : ''))
    .join();
}
