import type { Fields, XmlValues } from '../../../src/transports/upnp/xml.ts';
import { type Model, SimulatedWemo, type WemoOptions } from './wemo.ts';

/** Anything that switches through `BinaryState`. Give it a model of your own for an unknown device. */
export class SimulatedSwitch extends SimulatedWemo {
  on = false;

  constructor(model: Model, options?: WemoOptions) {
    super(model, options);
    const names = ['BinaryState'];
    this.addAction('basicevent', 'GetBinaryState', () => this.read(), { out: names });
    this.addAction('basicevent', 'SetBinaryState', (args) => this.write(args), { in: names, out: names });
    this.service('basicevent').initialEvent = () => ({ BinaryState: this.binaryState() });
  }

  /** Presses its button. Resolves when the subscribers have heard. */
  press(): Promise<void> {
    return this.turn(!this.on);
  }

  protected turn(on: boolean): Promise<void> {
    this.on = on;
    return this.notify({ BinaryState: this.binaryState() });
  }

  protected binaryState(): string {
    return this.on ? '1' : '0';
  }

  protected read(): XmlValues {
    return { BinaryState: this.binaryState() };
  }

  protected write({ BinaryState }: Fields): XmlValues {
    if (BinaryState !== '0' && BinaryState !== '1') throw new Error('Invalid argument.');
    const on = BinaryState === '1';
    if (on === this.on && !this.rtos) return { BinaryState: 'Error' };
    if (on !== this.on) void this.turn(on);
    return { BinaryState: this.binaryState(), CountdownEndTime: 0, deviceCurrentTime: Math.floor(Date.now() / 1000) };
  }
}

export class SimulatedPlug extends SimulatedSwitch {
  constructor(options?: WemoOptions) {
    super({ type: 'controllee', prefix: 'Socket-1_0' }, options);
  }
}

export class SimulatedLightSwitch extends SimulatedSwitch {
  constructor(options?: WemoOptions) {
    super({ type: 'lightswitch', prefix: 'Lightswitch-1_0' }, options);
  }
}

export class SimulatedThreeWaySwitch extends SimulatedSwitch {
  constructor(options?: WemoOptions) {
    super({ type: 'lightswitch', prefix: 'Lightswitch-3_0' }, options);
  }

  /** Says that it has switched and switched back, while its relay stays still. */
  async sendFalseEvents(between?: () => Promise<void>): Promise<void> {
    await this.notify({ BinaryState: Number(!this.on) });
    await between?.();
    await this.notify({ BinaryState: Number(this.on) });
  }
}

/** With `rtos` it is the second generation, which sends no brightness events. */
export class SimulatedDimmer extends SimulatedSwitch {
  brightness = 100;
  /** The level that night mode picks when it is turned on without one. */
  nightLevel?: number;

  constructor(options: WemoOptions = {}) {
    super({ type: 'dimmer', prefix: options.rtos ? 'Dimmer-2_0' : 'Dimmer-1_0' }, options);
  }

  /** Moves its own slider. */
  async slide(brightness: number): Promise<void> {
    this.brightness = brightness;
    if (!this.rtos) await this.notify({ Brightness: brightness });
  }

  override press(): Promise<void> {
    if (!this.on) this.brightness = this.nightLevel ?? this.brightness;
    return super.press();
  }

  protected override read(): XmlValues {
    return { ...super.read(), brightness: this.brightness, fader: this.rtos ? undefined : '300:-1:1:0:8' };
  }

  protected override write(args: Fields): XmlValues {
    const level = Number(args.brightness ?? 0);
    if (!Number.isInteger(level) || level < 0 || level > 100) throw new Error('Invalid argument.');
    if (level > 0) void this.slide(level);
    else if (!this.on && args.BinaryState === '1') this.brightness = this.nightLevel ?? this.brightness;
    const reply = super.write(args);
    if (level === 0 && !this.rtos) return reply;
    return { ...reply, BinaryState: this.binaryState(), brightness: this.brightness };
  }
}

export class SimulatedInsight extends SimulatedSwitch {
  milliwatts = 0;
  standbyMilliwatts = 8000;
  /** In milliwatt-minutes. Set it to 0 for midnight. */
  energyToday = 0;
  onSecondsToday = 0;

  constructor(options?: WemoOptions) {
    super({ type: 'insight', prefix: 'Insight-1_0' }, options);
    this.addAction('insight', 'GetInsightParams', () => this.params(), { out: ['InsightParams'] });
    this.service('insight').initialEvent = () => this.params();
  }

  /** Its load draws `watts` for `minutes`. It sends no event while it is off. */
  async draw(watts: number, minutes = 0): Promise<void> {
    this.milliwatts = Math.round(watts * 1000);
    this.energyToday += Math.round(this.milliwatts * minutes);
    this.onSecondsToday += Math.round(minutes * 60);
    if (this.on) await this.notify(this.params(), 'insight');
  }

  protected override binaryState(): string {
    const { onSecondsToday: seconds, energyToday: energy } = this;
    return [this.level(), 1611530424, 231, seconds, seconds, 1209600, 8, this.milliwatts, energy, energy].join('|');
  }

  protected override read(): XmlValues {
    return { BinaryState: this.level() };
  }

  private level(): number {
    if (!this.on) return 0;
    return this.milliwatts > this.standbyMilliwatts ? 1 : 8;
  }

  private params(): XmlValues {
    return { InsightParams: `${this.binaryState()}.000000|${this.standbyMilliwatts}` };
  }
}

export class SimulatedMotion extends SimulatedSwitch {
  constructor(options?: WemoOptions) {
    super({ type: 'sensor', prefix: 'Sensor-1_0' }, options);
    this.service('basicevent').actions.delete('SetBinaryState');
  }

  sense(motion: boolean): Promise<void> {
    return this.turn(motion);
  }

  /** Someone walks past. */
  async pulse(): Promise<void> {
    await this.sense(true);
    await this.sense(false);
  }
}
