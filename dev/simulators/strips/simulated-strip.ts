import type { Property } from '@stoprocent/bleno';
import { FrameLog } from '../radio/frame-log.ts';
import type { Peripheral, ServiceSpec } from '../radio/peripheral.ts';
import type { VirtualRadio } from '../radio/virtual-radio.ts';
import { type Firmware, leddmx, lednetwf, sp110e, type StripState } from './firmwares.ts';

/** Each characteristic as `[service, uuid]`. */
const KINDS = {
  triones: { name: 'Triones-A1B2C3', write: ['ffd5', 'ffd9'], notify: ['ffd0', 'ffd4'] },
  ledblue: { name: 'LEDBLE-1A2B3C4D', write: ['ffe5', 'ffe9'], notify: ['ffe0', 'ffe4'] },
  elk: { name: 'ELK-BLEDOM', write: ['fff0', 'fff3'], notify: ['fff0', 'fff4'] },
  melk: { name: 'MELK-OA21 11', write: ['fff0', 'fff3'], notify: ['fff0', 'fff4'] },
  'led-lamp': { name: 'LEDBLE-01-000E', write: ['ffe0', 'ffe1'], notify: undefined },
  lednetwf: { name: 'LEDnetWF0200A3112233', write: ['ffff', 'ff01'], notify: ['ffff', 'ff02'] },
  sp110e: { name: 'SP110E', write: ['ffe0', 'ffe1'], notify: ['ffe0', 'ffe1'] },
  leddmx: { name: 'LEDDMX-00-1A2B', write: ['ffe0', 'ffe1'], notify: undefined },
} as const;
const MELK_LOGIN = ['7e 07 83', '7e 04 04'];
const STATIC = 0x41;

export interface StripOptions {
  address: string;
  kind?: keyof typeof KINDS;
  name?: string;
  addressType?: 'public' | 'random';
  /** False for a unit that has no notify characteristic. */
  notifies?: boolean;
  writeProperties?: Property[];
  /** Puts the write characteristic's value at handle 14, as on the second version of the ELK-BLEDOM. */
  atHandle14?: boolean;
  /** Of a LEDnetWF. Without it, the strip's manufacturer data is never heard. */
  firmware?: number;
  /** The model byte of a Triones status. */
  controller?: number;
}

const atPowerUp = (): StripState => ({ on: true, rgb: [255, 255, 255], white: 0, level: 100 });

/** An LED strip controller of any family. */
export class SimulatedStrip extends FrameLog {
  /** Assign to it to act as the infrared remote. */
  state: StripState = { ...atPowerUp(), on: false };
  /** It acts on colours, but not on power frames. */
  ignoresPower = false;
  /** It hangs up on any frame. */
  dropsLink = false;
  subscriptions = 0;
  peripheral!: Peripheral;
  private readonly options: StripOptions;
  private readonly kind: keyof typeof KINDS;
  private readonly name: string;
  private readonly firmware?: Firmware;
  private login: string[] = [];
  private subscribed = false;
  /** A LEDDMX loses a frame that follows another with no read between them. */
  private unread = false;

  private constructor(options: StripOptions) {
    super();
    this.options = options;
    this.kind = options.kind ?? 'triones';
    this.name = options.name ?? KINDS[this.kind].name;
    const { product } = this;
    const isOlder = (options.firmware ?? Infinity) < ({ 0x33: 9, 0x35: 8, 0x08: 1 }[product] ?? 0);
    const firmwares: Partial<Record<keyof typeof KINDS, Firmware>> = {
      lednetwf: lednetwf(product, isOlder),
      sp110e,
      leddmx,
    };
    this.firmware = firmwares[this.kind];
  }

  static async add(radio: Pick<VirtualRadio, 'addPeripheral'>, options: StripOptions): Promise<SimulatedStrip> {
    const strip = new SimulatedStrip(options);
    strip.peripheral = await radio.addPeripheral({
      address: options.address,
      addressType: options.addressType,
      mtu: strip.kind === 'lednetwf' ? 200 : 23,
      advertising: { name: strip.name, manufacturerData: strip.manufacturerData() },
      services: strip.services(),
      onConnect: () => {
        strip.login = strip.kind === 'melk' ? [...MELK_LOGIN] : strip.kind === 'sp110e' ? ['01 b7 e3 d5'] : [];
        strip.subscribed = strip.unread = false;
      },
    });
    return strip;
  }

  get address(): string {
    return this.options.address;
  }

  /** It forgets what it was told. */
  cutPower(): void {
    this.peripheral.powerOff();
    this.state = atPowerUp();
  }

  restorePower(): void {
    this.peripheral.powerOn();
  }

  private get product(): number {
    return parseInt(this.name.slice(10, 14), 16);
  }

  private manufacturerData(): Buffer | undefined {
    const { firmware } = this.options;
    if (firmware === undefined) return undefined;
    return Buffer.concat([
      Buffer.of(0, 0x5a, 0x56, 5),
      Buffer.alloc(6),
      Buffer.of(0, this.product, firmware),
      Buffer.alloc(16),
    ]);
  }

  private services(): ServiceSpec[] {
    const usual: Property[] =
      this.kind === 'sp110e' ? ['write', 'writeWithoutResponse'] : ['read', 'writeWithoutResponse'];
    const { notifies = true, writeProperties = usual, atHandle14 } = this.options;
    const { write, notify } = KINDS[this.kind];
    const onRead = (): Buffer => {
      this.unread = false;
      return Buffer.alloc(1);
    };
    const onSubscribe = (): void => {
      this.subscriptions++;
      this.subscribed = true;
    };
    const command = {
      uuid: write[1],
      properties: [...writeProperties],
      onWrite: (data: Buffer) => this.receive(data),
      onRead,
    };
    const main: ServiceSpec = { uuid: write[0], characteristics: [command] };
    // bleno's own services end at handle 9, so each empty service moves the first value on from 12.
    const services = atHandle14 ? [...['180a', '180f'].map((uuid) => ({ uuid, characteristics: [] })), main] : [main];
    if (!notify || !notifies) return services;
    const status = { uuid: notify[1], properties: ['notify' as const], onSubscribe };
    if (notify[1] === write[1]) {
      main.characteristics = [{ ...command, onSubscribe, properties: [...writeProperties, 'notify'] }];
    } else if (notify[0] === write[0]) main.characteristics.push(status);
    else services.push({ uuid: notify[0], characteristics: [status] });
    return services;
  }

  private receive(data: Buffer): void {
    const frame = this.record(data);
    const expected = this.login.shift();
    if (this.dropsLink || (expected !== undefined && frame !== expected)) this.peripheral.disconnect();
    else if (this.firmware) this.obeyFirmware(this.firmware, data);
    else if (this.kind === 'triones' || this.kind === 'ledblue') this.obeyTriones([...data]);
    else if (data.length === 9 && data[0] === 0x7e && data[8] === 0xef) this.obeyNineBytes([...data.subarray(2)]);
  }

  private obeyFirmware(firmware: Firmware, data: Buffer): void {
    const isLost = this.kind === 'lednetwf' ? !this.subscribed : this.kind === 'leddmx' && this.unread;
    this.unread = true;
    const answer = isLost ? undefined : firmware(data, this.state);
    if (answer && this.subscribed) this.peripheral.notify(KINDS[this.kind].notify?.[1] ?? '', answer);
  }

  private obeyTriones([command, a = 0, b = 0, c = 0, white = 0, channels]: number[]): void {
    if (command === 0xcc) this.power(a === 0x23);
    else if (command === 0xbb) this.state.effect = a;
    else if (command === 0x56) this.paint(channels === 0x0f ? [0, 0, 0] : [a, b, c], channels === 0xf0 ? 0 : white);
    else if (command === 0xef) {
      const { state } = this;
      const head = [0x66, this.options.controller ?? 0x15, state.on ? 0x23 : 0x24, state.effect ?? STATIC, 0x20, 0];
      this.peripheral.notify(
        KINDS[this.kind].notify?.[1] ?? '',
        Buffer.of(...head, ...state.rgb, state.white, 6, 0x99),
      );
    }
  }

  private obeyNineBytes([command, a = 0, b = 0, c = 0, d = 0]: number[]): void {
    if (command === 0x04) this.power(this.name.startsWith('ELK-BULB2') ? a === 0xf0 : a !== 0);
    else if (command === 0x01) this.state.level = a > 100 ? 0 : a;
    else if (command === 0x03) this.state.effect = a;
    else if (command === 0x05 && a === 0x03) this.paint([b, c, d], 0);
    else if (command === 0x05) this.paint([0, 0, 0], a === 0x01 ? Math.round(b * 2.55) : 255);
  }

  private power(on: boolean): void {
    if (!this.ignoresPower) this.state.on = on;
  }

  private paint(rgb: number[], white: number): void {
    this.state = { on: this.state.on, level: this.state.level, rgb, white };
  }
}
