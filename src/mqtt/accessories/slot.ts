import type { Characteristic, CharacteristicProps } from 'homebridge';
import { noResponse } from '../../homekit/hap-values.ts';
import type { Timer } from '../../support/clock.ts';
import type { AccessoryHost, Origin } from './host.ts';
import type { MqttService } from './service.ts';
import { type Value, withoutNoise } from './values.ts';

const DEBOUNCE_MS = 250;

/** Sliders. Flows count on these arriving late: after the `On` that Home sends along with them, and once per drag. */
const DEBOUNCED = new Set([
  'Brightness',
  'TargetPosition',
  'TargetTemperature',
  'TargetRelativeHumidity',
  'TargetHorizontalTiltAngle',
  'TargetVerticalTiltAngle',
]);

const MEASUREMENTS = new Set(['CurrentTemperature', 'CurrentRelativeHumidity', 'CurrentAmbientLightLevel']);

/** One characteristic, wired to its flow. */
export class Slot {
  readonly service: MqttService;
  readonly name: string;
  /** An optional characteristic is blank until it is first set. */
  blank: boolean;
  /** A measurement that still has HAP's initial value, which a rule must not take for frost or darkness. */
  unmeasured: boolean;
  /** The true value. HAP's copy is only for events and the cache, since it picks up rounding errors. */
  value: Value;
  private readonly host: AccessoryHost;
  private readonly characteristic: Characteristic;
  private waiting?: { timer: Timer; answer: () => void; before: Value };

  constructor(service: MqttService, name: string, characteristic: Characteristic, blank: boolean) {
    this.service = service;
    this.host = service.accessory.host;
    this.name = name;
    this.characteristic = characteristic;
    this.blank = blank;
    const value = (characteristic.value ?? 0) as Value;
    this.value = typeof value === 'number' ? withoutNoise(value) : value;
    this.unmeasured = MEASUREMENTS.has(name) && [0, this.props.minValue].includes(Number(this.value));
    if (name === 'Name') return;
    characteristic.onGet(() => this.read()).onSet((written) => this.write(written as Value));
  }

  get props(): CharacteristicProps {
    return this.characteristic.props;
  }

  /** `value` is from a slider in Home, and has yet to go to the flow. */
  get isWaiting(): boolean {
    return this.waiting !== undefined;
  }

  /** Takes a value and tells HomeKit. */
  update(value: Value, origin: Origin): void {
    this.characteristic.updateValue(value);
    this.keep(value, origin);
  }

  /** Sends a value to the flow at once, replacing any write that is waiting. Returns whether it was sent. */
  command(value: Value): boolean {
    if (!this.tell('set', { value })) return false;
    // HAP stores the waiting write's value when that write is answered, so HAP must be corrected afterwards.
    if (this.waiting) this.host.scope.after(0, () => this.characteristic.updateValue(this.value));
    this.cancelWaiting();
    this.update(value, 'hearth');
    return true;
  }

  /** Sends one frame of an animation. HomeKit is not told, as it would get several events a second. */
  paint(value: Value): boolean {
    return this.tell('set', { value });
  }

  /** Drops a waiting write and answers it as done, because something newer has taken its place. */
  cancelWaiting(): void {
    this.waiting?.timer.cancel();
    this.waiting?.answer();
    this.waiting = undefined;
  }

  private read(): Value {
    if (!this.service.accessory.responding) throw noResponse(this.host.catalogue.hap);
    this.tell('get', { cachedValue: this.blank ? null : this.value });
    return this.value;
  }

  private async write(value: Value): Promise<void> {
    const { accessory } = this.service;
    const sent = accessory.responding && (DEBOUNCED.has(this.name) ? await this.debounce(value) : this.send(value));
    if (sent) return;
    this.host.onFailedWrite(this);
    throw noResponse(this.host.catalogue.hap);
  }

  private send(value: Value): boolean {
    const sent = this.service.accessory.responding && this.tell('set', { value });
    if (sent) this.keep(value, 'homekit');
    return sent;
  }

  private debounce(value: Value): Promise<boolean> {
    const before = this.waiting?.before ?? this.value;
    this.cancelWaiting();
    // Set now, so that the slider in Home does not jump back in the meantime.
    this.value = value;
    return new Promise((resolve) => {
      const timer = this.host.scope.after(DEBOUNCE_MS, () => {
        this.waiting = undefined;
        if (this.value === value) this.value = before;
        resolve(this.send(value));
      });
      this.waiting = { timer, before, answer: () => resolve(true) };
    });
  }

  private keep(value: Value, origin: Origin): void {
    // A press, or someone's tap, counts even if it changes nothing.
    const isEvent = origin === 'homekit' || this.name === 'ProgrammableSwitchEvent';
    const isNews = isEvent || this.blank || this.unmeasured || value !== this.value;
    this.value = value;
    this.blank = false;
    this.unmeasured = false;
    if (isNews) this.host.onValue(this, origin);
  }

  private tell(topic: 'get' | 'set', rest: Record<string, unknown>): boolean {
    const { accessory, name, type } = this.service;
    const about = { name: accessory.name, service_name: name, service_type: type, characteristic: this.name };
    return this.host.flows.tell(topic, { ...about, ...rest });
  }
}
