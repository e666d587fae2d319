import { existsSync } from 'node:fs';
import path from 'node:path';
import { tidyName } from '../../devices/preferences.ts';
import { without } from '../../devices/state.ts';
import type { Arrival, Belongings, Block, FormerPlugin, OldAccessory } from '../../move/former-plugin.ts';
import { hasCharacteristic, serviceOf, typeOf } from '../../move/old-accessory.ts';
import { addressDigits, parseBluetoothAddress } from '../../support/bluetooth-address.ts';
import { expandHome } from '../../support/home-path.ts';
import { flagIn, numberIn, recordsIn, textIn } from '../../support/loose-values.ts';
import { clamp } from '../../support/numbers.ts';
import { count } from '../../support/text.ts';

// A light is a Lightbulb with its address as the serial number. Each preset is a Switch on every light, with the subtype
// `fx-<n>` or `rgbw-<n>` in the order of the config; a preset with that id in Hearth gets that switch.

export const godoxTl: FormerPlugin = { name: 'homebridge-godox-tl', alias: 'GodoxTL', arrivalOf, belongings };

/** By godox-tl's effect number. */
const EFFECTS = [
  ...['RGB Cycle', 'Flash', 'Party', 'Lightning', 'Broken Bulb', 'TV', 'Candle', 'Fire', 'Firework', 'Police Car'],
  ...['Fire Truck', 'Ambulance', 'Music', 'SOS'],
];
const SAME_KEYS = [
  'autoProvision',
  'autoProvisionOnStartup',
  'discoveryFilters',
  'scanIntervalSeconds',
  'nameTemplate',
];
/** Until the light's model is known. */
const WHITES = { minKelvin: 2800, maxKelvin: 6500 };

interface LightsReport {
  imported: unknown[];
  skipped: { name: string; reason: string; known?: true }[];
}

function arrivalOf(old: OldAccessory, [block = {}]: Block[]): Arrival {
  const serial = serviceOf(old, 'AccessoryInformation')?.values.get(typeOf('SerialNumber'));
  const address = parseBluetoothAddress(textIn(serial) ?? '');
  if (address === undefined) return { id: `godox-${old.uuid}`, problem: 'Its cache entry names no light.' };
  const [id, name] = [`godox-${addressDigits(address)}`, tidyName(old.name)];
  const color = hasCharacteristic(old, 'Hue') || undefined;
  const capabilities = without({ power: true, brightness: true, whiteTemperature: WHITES, color } as const);
  const info = { manufacturer: 'Godox', address, serial: address };
  return {
    id,
    descriptor: { id, driver: 'godox', name, kind: 'light', capabilities, info, slow: true },
    // The files of keys may call the light something else.
    preferences: name ? { name } : {},
    safeguards: flagIn(block.enableColor) === false ? { godox: { lights: [{ id, colors: 'white' }] } } : undefined,
  };
}

function belongings({ blocks: [block], storagePath }: { blocks: Block[]; storagePath: string }): Belongings {
  const { registryPath, fxPresets, rgbwPresets, lights } = block ?? {};
  const registry = textIn(registryPath);
  const manual = recordsIn(lights).map((light) => ({
    ...light,
    statePath: path.resolve(storagePath, expandHome(textIn(light.statePath) ?? 'unnamed')),
  }));
  const folder = [
    registry ? path.dirname(path.resolve(storagePath, expandHome(registry))) : path.join(storagePath, 'godox-tl'),
    ...manual.map(({ statePath }) => path.dirname(statePath)),
  ].find((each) => each !== storagePath && existsSync(each));
  const keys = {
    title: "The lights' keys",
    method: 'godox.import',
    params: (): unknown => ({ folder, manual }),
    describe,
  };
  const presets = [...recordsIn(fxPresets).flatMap(effectPreset), ...recordsIn(rgbwPresets).map(rgbwPreset)];
  return {
    settings: { godox: Object.fromEntries(SAME_KEYS.map((key) => [key, block?.[key]])), effects: { presets } },
    imports: folder ? [keys] : [],
    carries: [
      ...(folder ? ['The lights, with their names and keys. Nothing is provisioned again.'] : []),
      ...(block ? ['Presets with their switches, and the provisioning settings.'] : []),
    ],
    leaves: [
      ...(folder ? [] : ['The keys were not found. Run "hearth import godox DIR", where DIR holds registry.json.']),
      ...(recordsIn(fxPresets).some(({ filter }) => numberIn(filter)) ? ['The "filter" of an effect preset.'] : []),
      ...(block
        ? []
        : ['The old settings were not found. An old preset switch works once a preset has its id, such as fx-0.']),
    ],
  };
}

function common(id: string, { name, brightness }: Block): Block {
  return { id, name: tidyName(textIn(name) ?? id), brightness: clamp(numberIn(brightness) ?? 100, 1, 100) };
}

function effectPreset(preset: Block, index: number): Block[] {
  const builtInEffect = EFFECTS[numberIn(preset.effect) ?? -1];
  const speed = 50 * clamp(numberIn(preset.subtype ?? preset.level) ?? 0, 0, 2);
  return builtInEffect === undefined ? [] : [{ ...common(`fx-${index}`, preset), builtInEffect, speed }];
}

function rgbwPreset(preset: Block, index: number): Block {
  const channels = [preset.red, preset.green, preset.blue, preset.white];
  const rgbw = channels.map((each) => clamp(Math.round(numberIn(each) ?? 0), 0, 255)).join();
  return { ...common(`rgbw-${index}`, preset), rgbw };
}

function describe({ imported, skipped }: LightsReport): string[] {
  const failed = skipped.filter(({ known }) => !known);
  const keys = `The keys of ${count(imported.length + skipped.length - failed.length, 'light')} were imported.`;
  return [keys, ...failed.map(({ name, reason }) => `${name} was left out: ${reason}`)];
}
