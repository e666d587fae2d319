import type {
  Characteristic,
  CharacteristicProps,
  CharacteristicValue,
  HAP,
  PlatformAccessory,
  Service,
  WithUUID,
} from 'homebridge';
import type { Device } from '../devices/device.ts';
import type { DeviceEvent } from '../devices/events.ts';
import type { Origin } from '../devices/origin.ts';
import type { DesiredState, DeviceState } from '../devices/state.ts';
import { clamp } from '../support/numbers.ts';
import { noResponse } from './hap-values.ts';
import { safeName } from './names.ts';
import { RequestWriter } from './request-writer.ts';

/** How the UUID of each of the Eve app's services and characteristics starts. */
const EVE = 'E863F';

export type ServiceType = WithUUID<typeof Service> & (new (name?: string, subtype?: string) => Service);
export type CharacteristicType = WithUUID<new () => Characteristic>;

export interface Binding {
  /** Undefined while the state is not known; HomeKit then keeps the value that it has. */
  read: (state: DeviceState) => CharacteristicValue | undefined;
  write?: (value: CharacteristicValue) => DesiredState;
  props?: Partial<CharacteristicProps>;
  /** When true, a new value is stored without an event. */
  silent?: (state: DeviceState) => boolean;
}

/** One capability as HomeKit services. It adds nothing to a device that lacks the capability. */
export type Mapping = (binder: Binder) => void;

/** Joins a device to its accessory, for the mappings. Reads come from memory, and only changes are pushed. */
export class Binder {
  readonly hap: HAP;
  readonly accessory: PlatformAccessory;
  readonly device: Device;
  /** False while the disk cannot be written: a failed save in HAP would stop Homebridge. */
  readonly canSave: () => boolean;
  private readonly writer: RequestWriter;
  private readonly claimed = new Set<Service | Characteristic>();
  private readonly bound = new Map<Characteristic, Binding & { writes: number }>();
  private readonly listeners: ((event: DeviceEvent) => void)[] = [];
  private primaryService?: Service;

  constructor(hap: HAP, accessory: PlatformAccessory, device: Device, canSave: () => boolean) {
    this.hap = hap;
    this.canSave = canSave;
    this.accessory = accessory;
    this.device = device;
    this.writer = new RequestWriter(device);
  }

  /** The first service that a mapping asked for. */
  get primary(): Service | undefined {
    return this.primaryService;
  }

  /** Where the accessory came from, if it was taken over from another plugin. */
  get origin(): Origin | undefined {
    return this.accessory.context.origin as Origin | undefined;
  }

  /** Whether the accessory had this service in the plugin that it came from. */
  inherits(type: ServiceType, subtype?: string): boolean {
    return this.origin?.services.some((each) => each.type === type.UUID && each.subtype === subtype) ?? false;
  }

  /** Finds the cached service or adds it. `label` names a service that has a tile of its own. */
  service(type: ServiceType, { subtype, label }: { subtype?: string; label?: string } = {}): Service {
    const { Name, ConfiguredName } = this.hap.Characteristic;
    const name = safeName(label === undefined ? this.device.name : `${this.device.name} ${label}`);
    const cached = this.accessory.services.find((each) => each.UUID === type.UUID && each.subtype === subtype);
    const service = cached ?? this.accessory.addService(new type(name, subtype));
    if (label !== undefined) {
      // Home stores the user's own name here, so it is overwritten only when Hearth's name changes.
      const configured = this.characteristic(service, ConfiguredName);
      if (!cached || service.displayName !== name) configured.updateValue(name);
    }
    service.displayName = name;
    this.characteristic(service, Name).updateValue(name);
    this.primaryService ??= service;
    if (service.isPrimaryService !== (service === this.primaryService)) {
      service.setPrimaryService(service === this.primaryService);
    }
    this.claimed.add(service);
    return service;
  }

  /** Finds or adds a characteristic, and keeps it from being pruned. */
  characteristic(service: Service, type: CharacteristicType): Characteristic {
    const characteristic =
      service.characteristics.find((each) => each.UUID === type.UUID) ?? service.addCharacteristic(new type());
    this.claimed.add(characteristic);
    return characteristic;
  }

  bind(service: Service, type: CharacteristicType, binding: Binding): void {
    const characteristic = this.characteristic(service, type);
    const bound = { ...binding, writes: 0 };
    this.bound.set(characteristic, bound);
    if (binding.props) narrow(characteristic, binding.props);
    characteristic.onGet(() => {
      if (this.device.availability.status === 'unavailable') throw noResponse(this.hap);
      return this.valueOf(characteristic, binding, this.device.expected);
    });
    const { write } = binding;
    if (!write) return;
    characteristic.onSet(async (value, context: unknown) => {
      bound.writes++;
      try {
        if (isFromAdaptiveLighting(context)) this.adapt(write(value));
        else await this.writer.write(write(value));
      } catch {
        // The device model has logged the failure.
        throw noResponse(this.hap);
      } finally {
        // HAP stores the written value after this handler, so the device's real value is pushed after that.
        setImmediate(() => {
          bound.writes--;
          this.device.scope.run(() => this.push());
        });
      }
    });
  }

  /** Listens for events that are not a state, such as a button press. */
  onEvent(listener: (event: DeviceEvent) => void): void {
    this.listeners.push(listener);
  }

  handle(event: DeviceEvent): void {
    for (const listener of this.listeners) listener(event);
    this.push();
  }

  /** Removes the cached services and characteristics that no mapping asked for, but for Eve's that were inherited. */
  prune(): void {
    const isSpared = ({ UUID }: Service | Characteristic): boolean => !!this.origin && UUID.startsWith(EVE);
    for (const service of [...this.accessory.services]) {
      if (service.UUID === this.hap.Service.AccessoryInformation.UUID) continue;
      if (!this.claimed.has(service)) {
        if (!isSpared(service)) this.accessory.removeService(service);
        continue;
      }
      const stale = service.characteristics.filter((each) => !this.claimed.has(each) && !isSpared(each));
      for (const characteristic of stale) service.removeCharacteristic(characteristic);
    }
  }

  push(): void {
    const state = this.device.expected;
    for (const [characteristic, binding] of this.bound) {
      if (binding.writes > 0) continue;
      const value = this.valueOf(characteristic, binding, state);
      if (value === characteristic.value) continue;
      if (binding.silent?.(state)) characteristic.value = value;
      else characteristic.updateValue(value);
    }
  }

  /** Detaches the handlers, before another binder takes the accessory over. */
  release(): void {
    for (const characteristic of this.bound.keys()) characteristic.removeOnGet().removeOnSet();
    this.bound.clear();
  }

  private valueOf(characteristic: Characteristic, binding: Binding, state: DeviceState): CharacteristicValue | null {
    const value = binding.read(state);
    if (value === undefined || Number.isNaN(value)) return characteristic.value;
    if (typeof value !== 'number') return value;
    const { minValue = -Infinity, maxValue = Infinity, format } = characteristic.props;
    return clamp(format === 'float' ? value : Math.round(value), minValue, maxValue);
  }

  /** Nobody waits for Adaptive Lighting, and HAP would log each failure of a light that is unplugged. */
  private adapt(desired: DesiredState): void {
    if (this.device.availability.status === 'unavailable') return;
    this.device.set(desired, { source: 'adaptive-lighting' }).catch(() => undefined);
  }
}

function isFromAdaptiveLighting(context: unknown): boolean {
  return typeof context === 'object' && context !== null && 'controller' in context;
}

/** HAP logs a warning if the current value is outside the new range. */
function narrow(characteristic: Characteristic, props: Partial<CharacteristicProps>): void {
  const { value } = characteristic;
  if (typeof value === 'number') {
    const inRange = clamp(value, props.minValue ?? -Infinity, props.maxValue ?? Infinity);
    characteristic.value = props.validValues?.includes(inRange) === false ? (props.validValues[0] ?? null) : inRange;
  }
  characteristic.setProps(props);
}
