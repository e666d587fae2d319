import { escapeXml, fieldsOf, findAll, parseXml, toXml, type XmlValues } from '../../../src/transports/upnp/xml.ts';
import { type Model, SimulatedWemo, type WemoOptions } from './wemo.ts';

/** A device whose state is a list of attributes. */
class SimulatedAppliance<Name extends string = string> extends SimulatedWemo {
  readonly attributes: Record<Name, number>;

  constructor(model: Model, attributes: Record<Name, number>, options?: WemoOptions) {
    super(model, options);
    this.attributes = attributes;
    const names = ['attributeList'];
    this.addAction('basicevent', 'GetBinaryState', () => ({ BinaryState: 0 }), { out: ['BinaryState'] });
    this.addAction('deviceevent', 'GetAttributes', () => listOf(attributes), { out: names });
    this.addAction('deviceevent', 'SetAttributes', (args) => this.write(args.attributeList), { in: names });
    this.service('basicevent').initialEvent = () => ({ BinaryState: 0 });
  }

  /** As if from its own panel or sensors. The event holds only what changed. */
  change(changes: Partial<Record<Name, number>>): Promise<void> {
    Object.assign(this.attributes, changes);
    return this.notify(listOf(changes));
  }

  protected accepts(_changes: Partial<Record<Name, number>>): boolean {
    return true;
  }

  private write(list = ''): XmlValues {
    const given = findAll(parseXml(list), 'attribute').map(fieldsOf);
    const valid = given.every(({ name = '', value = '' }) => name in this.attributes && /^\d+$/.test(value));
    if (!valid || given.length === 0) throw new Error('Invalid argument.');
    const changes = Object.fromEntries(given.map(({ name = '', value }) => [name, Number(value)]));
    if (this.accepts(changes as Record<Name, number>)) void this.change(changes as Record<Name, number>);
    return { attributeList: 0 };
  }
}

/** Escaped here, and once more as a value. */
function listOf(attributes: Record<string, number | undefined>): XmlValues {
  const list = Object.entries(attributes).map(([name, value]) => `<attribute>${toXml({ name, value })}</attribute>`);
  return { attributeList: escapeXml(list.join('')) };
}

/** It starts in momentary mode, with a sensor whose contact is closed. */
export class SimulatedMaker extends SimulatedAppliance<'Switch' | 'Sensor' | 'SwitchMode' | 'SensorPresent'> {
  /** How often the relay has closed. */
  pulses = 0;
  onPulse?: () => void;

  constructor(options?: WemoOptions) {
    const model = { type: 'Maker', prefix: 'Maker-1_0', udnSuffix: ':sensor:switch' };
    super(model, { Switch: 0, Sensor: 0, SwitchMode: 1, SensorPresent: 1 }, options);
    const names = ['BinaryState'];
    const set = ({ BinaryState }: XmlValues): XmlValues => {
      void (BinaryState === '1' ? this.press() : this.change({ Switch: 0 }));
      return { BinaryState };
    };
    this.addAction('basicevent', 'SetBinaryState', set, { in: names, out: names });
  }

  async press(): Promise<void> {
    this.pulses++;
    this.onPulse?.();
    await this.change({ Switch: 1 });
    if (this.attributes.SwitchMode === 1) await this.change({ Switch: 0 });
  }
}

export class SimulatedHumidifier extends SimulatedAppliance {
  constructor(options?: WemoOptions) {
    const tank = { WaterAdvise: 0, NoWater: 0, FilterLife: 30_240, ExpiredFilterTime: 0 };
    const attributes = { FanMode: 0, DesiredHumidity: 1, CurrentHumidity: 42, ...tank };
    super({ type: 'Humidifier', prefix: 'Humidifier-1_0' }, attributes, options);
  }
}

export class SimulatedPurifier extends SimulatedAppliance {
  constructor(options?: WemoOptions) {
    const attributes = {
      Mode: 0,
      AirQuality: 2,
      Ionizer: 0,
      FilterPresent: 1,
      FilterLife: 45_360,
      ExpiredFilterTime: 0,
    };
    super({ type: 'AirPurifier', prefix: 'AirPurifier-1_0' }, attributes, options);
  }
}

/** Its display is in °F. */
export class SimulatedHeater extends SimulatedAppliance {
  constructor(options?: WemoOptions) {
    const attributes = { Mode: 0, Temperature: 66, SetTemperature: 72, AutoOffTime: 0, TimeRemaining: 0 };
    super({ type: 'HeaterB', prefix: 'HeaterB-1_0' }, attributes, options);
  }
}

export class SimulatedCoffeeMaker extends SimulatedAppliance<'Mode'> {
  constructor(options?: WemoOptions) {
    super({ type: 'CoffeeMaker', prefix: 'CoffeeMaker-1_0' }, { Mode: 3 }, options);
  }

  /** Only "brew" (4), and only when "ready" (3). */
  protected override accepts({ Mode }: { Mode?: number }): boolean {
    return Mode === 4 && this.attributes.Mode === 3;
  }
}

/** It sends no events by itself, as some owners report. */
export class SimulatedCrockpot extends SimulatedWemo {
  /** 0 off, 50 warm, 51 low, 52 high. */
  mode = 0;
  minutes = 0;

  constructor(options?: WemoOptions) {
    super({ type: 'crockpot', prefix: 'Crockpot-1_0' }, options);
    const get = (): XmlValues => ({ mode: this.mode, time: this.minutes, cookedTime: 0 });
    const set = ({ mode, time }: XmlValues): XmlValues => {
      if (![0, 50, 51, 52].includes(Number(mode)) || !(Number(time) >= 0)) throw new Error('Invalid argument.');
      [this.mode, this.minutes] = [Number(mode), Number(time)];
      return { time };
    };
    this.addAction('basicevent', 'GetCrockpotState', get, { out: ['mode', 'time', 'cookedTime'] });
    this.addAction('basicevent', 'SetCrockpotState', set, { in: ['mode', 'time'], out: ['time'] });
  }
}
