import { createHash } from 'node:crypto';
import type { Cause } from '../../devices/cause.ts';
import { lookOf } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DeviceState, without } from '../../devices/state.ts';
import { PRESSES } from '../../homekit/hap-values.ts';
import type { Scope } from '../../support/scope.ts';
import { STORAGE_RETRY_MS } from '../../support/storage.ts';
import type { MqttAccessory } from '../accessories/accessory.ts';
import type { Collection } from '../accessories/collection.ts';
import type { Origin } from '../accessories/host.ts';
import type { MqttService } from '../accessories/service.ts';
import type { Slot } from '../accessories/slot.ts';
import type { BrokerLink } from '../broker/link.ts';
import { commandsFor, readingOf, shapeOf, stateOf } from './mapping.ts';
import { ServiceDriver } from './service-driver.ts';

const HOMEKIT: Cause = { source: 'homekit' };
const DEVICE: Cause = { source: 'device' };
const BASELINE: Cause = { source: 'startup' };

interface Entry {
  device: Device;
  driver: ServiceDriver;
}

export interface ModelOptions {
  scope: Scope;
  registry: Registry;
  accessories: Collection;
  link: BrokerLink;
}

/** Makes a device of each service that the model has capabilities for, so that rules, effects and screens reach it. */
export class ModelDevices {
  private readonly options: ModelOptions;
  private readonly entries = new Map<MqttService, Entry>();
  private readonly gatheredWrites = new WeakMap<Device, DeviceState>();

  constructor(options: ModelOptions) {
    this.options = options;
    const { scope, registry, accessories, link } = options;
    for (const accessory of accessories.all()) this.sync(accessory);
    accessories.changes.on((accessory) => this.sync(accessory));
    accessories.values.on(({ slot, origin }) => this.report(slot, origin));
    accessories.failedWrites.on((slot) => this.noteFailedWrite(slot));
    link.onChange(() => this.entries.forEach((entry) => this.showAvailability(entry)));
    scope.onClose(
      registry.on((event) => {
        const { driver } = event.device;
        if (!(driver instanceof ServiceDriver)) return;
        if (event.type === 'described') this.showOrHide(event.device, driver.service);
        else if (event.type === 'state') showEffect(event, driver.service);
      }),
    );
  }

  private sync({ name }: MqttAccessory): void {
    const { registry, accessories, link } = this.options;
    // By name, so that an accessory that a flow removes and adds again in one go stays the same devices.
    const accessory = accessories.get(name);
    const shaped = [...(accessory?.services.values() ?? [])].flatMap((service) => {
      const shape = shapeOf(service);
      return shape ? { service, shape, id: deviceId(service) } : [];
    });
    for (const [service, { device }] of this.entries) {
      if (service.accessory.name !== name || shaped.some((each) => each.service === service)) continue;
      this.entries.delete(service);
      if (!shaped.some(({ id }) => id === device.id)) registry.remove(device);
    }

    const services = shaped.map(({ service }) => service);
    for (const { service, shape, id } of shaped) {
      const { manufacturer, model, serialnumber: serial, firmwarerevision: firmware } = service.accessory.information;
      const known = this.entries.get(service);
      const driver = known?.driver ?? new ServiceDriver(service, accessories, link);
      const device = registry.attach(
        {
          id,
          driver: 'mqtt',
          name: deviceName(service, services),
          ...shape,
          info: { manufacturer, model: model === 'undefined' ? undefined : model, serial, firmware },
          selfManaged: true,
          shownByDriver: true,
        },
        driver,
      );
      this.entries.set(service, { device, driver });
      const state = stateOf(service, shape.capabilities);
      device.report(known && device.state.colorMode ? without(state, ['colorMode']) : state, BASELINE);
      this.showOrHide(device, service);
      this.showAvailability({ device, driver });
    }
  }

  private showAvailability({ device, driver }: Entry): void {
    const { state, problem } = this.options.link.status;
    // The link logs a lost broker once, for all devices.
    if (driver.problem !== undefined) device.markUnavailable(driver.problem, { quiet: problem !== undefined });
    else if (state === 'connected') device.markAvailable();
  }

  /** Taking the service off the bridge would change what its flow sees, and delete its automations. */
  private showOrHide(device: Device, service: MqttService): void {
    const hide = device.preferences.hide === true;
    if (service.hap.isHiddenService === hide) return;
    if (this.options.accessories.obstacle === undefined) service.hap.setHiddenService(hide);
    else device.scope.after(STORAGE_RETRY_MS, () => this.showOrHide(device, service));
  }

  private report(slot: Slot, origin: Origin): void {
    // The model records its own writes.
    if (origin === 'hearth') return;
    const services = slot.name === 'BatteryLevel' ? slot.service.accessory.services.values() : [slot.service];
    for (const service of services) {
      const device = this.entries.get(service)?.device;
      if (!device) continue;
      const reading = readingOf(slot, device.capabilities);
      if (reading && origin === 'homekit') this.reportWrite(device, service, reading);
      // A retained message is old, and must fire no rule at a start or a reconnection.
      else if (reading) device.report(reading, origin === 'retained' ? BASELINE : DEVICE);
      else if (slot.name === 'ProgrammableSwitchEvent' && origin === 'flow' && device.capabilities.button) {
        device.reportPress(PRESSES[Number(slot.value)] ?? 'single');
      }
    }
  }

  /** A tap that fails is still a person's choice, so it overrules a rule that waits for the device. */
  private noteFailedWrite(slot: Slot): void {
    const device = this.entries.get(slot.service)?.device;
    if (device && readingOf(slot, device.capabilities)) device.noteChoice(HOMEKIT);
  }

  /** HomeKit writes straight to the flow. On a light that shows frames, `set` is called too, to update the effect. */
  private reportWrite(device: Device, { slots }: MqttService, reading: DeviceState): void {
    device.noteChoice(HOMEKIT);
    if (!device.state.effect && !device.painted) return device.report(reading, HOMEKIT);
    const gathered = this.gatheredWrites.get(device);
    this.gatheredWrites.set(device, { ...gathered, ...reading });
    if (gathered) return;
    // One request's writes become one `set`. Its brightness is included: that write still waits, and would be replaced.
    device.scope.after(0, () => {
      const level = slots.get('Brightness');
      const waiting = level?.isWaiting && readingOf(level, device.capabilities);
      const desired = { ...this.gatheredWrites.get(device), ...waiting };
      this.gatheredWrites.delete(device);
      // The model logs a write that fails.
      device.set(without({ on: desired.on, ...lookOf(desired) }), HOMEKIT).catch(() => undefined);
    });
  }
}

/** These services yield their accessory's name, so that a plug with a thermometer is still called as the plug. */
const MEASURES = new Map([
  ['TemperatureSensor', 'temperature'],
  ['HumiditySensor', 'humidity'],
  ['LightSensor', 'light level'],
  ['LeakSensor', 'leak'],
]);

function deviceName({ accessory: { name }, name: own, type }: MqttService, all: MqttService[]): string {
  const measure = MEASURES.get(type);
  const others = all.filter((each) => !MEASURES.has(each.type)).length;
  if (measure === undefined ? others === 1 : all.length === 1) return name;
  if (own !== name) return `${name} ${own}`;
  return measure !== undefined && others === 1 ? `${name} ${measure}` : name;
}

/** An MQTT accessory has no identity but its name. A digest keeps any name out of topics and command lines. */
function deviceId({ accessory, name }: MqttService): string {
  return `mqtt-${createHash('sha256')
    .update(JSON.stringify([accessory.name, name]))
    .digest('hex')
    .slice(0, 12)}`;
}

/** Frames are not sent to HomeKit, but Home must show that an effect has lit the light, and how brightly. */
function showEffect({ device, changes, cause }: DeviceEvent & { type: 'state' }, service: MqttService): void {
  if (!device.state.effect || [HOMEKIT, DEVICE, BASELINE].some(({ source }) => source === cause.source)) return;
  const { on, brightness } = changes;
  for (const [slot, value] of commandsFor(service, { on, brightness })) slot.update(value, 'hearth');
}
