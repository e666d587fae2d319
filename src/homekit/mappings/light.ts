import type { AdaptiveLightingController, Service } from 'homebridge';
import type { DeviceEvent } from '../../devices/events.ts';
import { COLOR_KEYS, type DeviceState, hasAny } from '../../devices/state.ts';
import { reciprocal } from '../../devices/white.ts';
import type { Binder, Mapping } from '../binder.ts';

export const light: Mapping = (binder) => {
  const { primary: bulb, hap } = binder;
  const { Brightness, Hue, Saturation, ColorTemperature } = hap.Characteristic;
  const { brightness, color, whiteTemperature } = binder.device.capabilities;
  if (!(bulb instanceof hap.Service.Lightbulb)) return;

  if (brightness) {
    binder.bind(bulb, Brightness, {
      read: (state) => state.brightness,
      write: (value) => ({ brightness: Number(value) }),
    });
  }
  if (color) {
    // Home draws its swatch from hue and saturation, also for a white.
    const swatch = (state: DeviceState): { hue?: number; saturation?: number } =>
      state.colorMode === 'white' && state.kelvin
        ? hap.ColorUtils.colorTemperatureToHueAndSaturation(reciprocal(state.kelvin))
        : state;
    binder.bind(bulb, Hue, { read: (state) => swatch(state).hue, write: (value) => ({ hue: Number(value) }) });
    binder.bind(bulb, Saturation, {
      read: (state) => swatch(state).saturation,
      write: (value) => ({ saturation: Number(value) }),
    });
  }
  if (whiteTemperature) {
    const minValue = reciprocal(whiteTemperature.maxKelvin);
    // While a colour shows, HomeKit expects the lowest temperature, and no event about it.
    const inColor = ({ colorMode }: DeviceState): boolean => colorMode !== undefined && colorMode !== 'white';
    binder.bind(bulb, ColorTemperature, {
      props: { minValue, maxValue: reciprocal(whiteTemperature.minKelvin) },
      read: (state) => (inColor(state) ? minValue : state.kelvin && reciprocal(state.kelvin)),
      write: (value) => ({ kelvin: reciprocal(Number(value)) }),
      silent: inColor,
    });
    if (brightness) offerAdaptiveLighting(binder, bulb);
  }
};

/** HAP allows one controller per service, and an accessory is mapped again whenever its device changes. */
const controllers = new WeakMap<Service, AdaptiveLightingController>();

function offerAdaptiveLighting(binder: Binder, bulb: InstanceType<typeof Service.Lightbulb>): void {
  const { hap, accessory } = binder;
  const controller = controllers.get(bulb) ?? new hap.AdaptiveLightingController(bulb);
  if (!controllers.has(bulb)) accessory.configureController(controller);
  controllers.set(bulb, controller);
  binder.characteristic(bulb, hap.Characteristic.SupportedCharacteristicValueTransitionConfiguration);
  binder.characteristic(bulb, hap.Characteristic.CharacteristicValueTransitionControl);
  binder.characteristic(bulb, hap.Characteristic.CharacteristicValueActiveTransitionCount);
  binder.onEvent((event) => {
    const overridden = overridesAdaptiveLighting(event) && controller.isAdaptiveLightingActive();
    if (overridden && binder.canSave()) controller.disableAdaptiveLighting();
  });
}

/** HAP notices colours written through HomeKit by itself, but not those that come another way. */
function overridesAdaptiveLighting(event: DeviceEvent): boolean {
  if (event.type !== 'state') return false;
  const { changes, cause } = event;
  if (changes.effect || changes.preset) return true;
  if (cause.source === 'adaptive-lighting' || cause.source === 'homekit' || cause.source === 'startup') return false;
  // A light reads our own white back rounded to its steps.
  if (cause.source === 'device') return changes.colorMode !== undefined && changes.colorMode !== 'white';
  return hasAny(changes, [...COLOR_KEYS, 'colorMode']);
}
