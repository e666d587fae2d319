import { normalise } from '../../devices/desired.ts';
import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { isEmpty, without } from '../../devices/state.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { truncate } from '../../support/text.ts';
import type { ModeCatalog } from '../catalog.ts';
import type { Preset, PresetView } from '../preset.ts';
import { canPlay, whyNot } from '../suitability.ts';
import type { Entry, PresetStore } from './store.ts';

export interface PresetsOptions {
  registry: Registry;
  scope: Scope;
  modes: ModeCatalog;
  store: PresetStore;
}

/** Decides which lights have which presets, and keeps their `presets` capability, and so Home, up to date. */
export class Presets {
  private readonly registry: Registry;
  private readonly modes: ModeCatalog;
  private readonly store: PresetStore;
  private readonly knownFlaws = new WeakMap<Content, string | undefined>();

  constructor({ registry, scope, modes, store }: PresetsOptions) {
    this.registry = registry;
    this.modes = modes;
    this.store = store;
    this.offerAll();
    scope.onClose(
      registry.on(({ type, device }) => {
        if (type === 'added' || type === 'described') this.offer(device);
      }),
    );
  }

  list(): PresetView[] {
    return this.store.all().map((entry) => this.viewOf(entry));
  }

  find(idOrName: string): PresetView {
    return this.viewOf(this.store.find(idOrName));
  }

  /** A sentence for each preset that no light can show. */
  flaws(): string[] {
    return this.store.all().flatMap((entry) => {
      const flaw = this.flawOf(entry);
      return flaw === undefined ? [] : cannotShow(entry.preset, flaw);
    });
  }

  /** Throws if the light cannot show it now. */
  presetFor(device: Device, idOrName: string): Preset {
    const entry = this.store.find(idOrName);
    const { preset } = entry;
    const problem = this.flawOf(entry) ?? this.misfit(preset, device);
    if (problem !== undefined) throw new HearthError('invalid', cannotShow(preset, problem));
    if (hasSwitch(device, preset)) return preset;
    throw new HearthError(
      'not-found',
      `The preset "${preset.name}" is not offered on ${device.name}; add that light to the preset.`,
    );
  }

  async save(draft: Omit<Preset, 'id'> & { id?: string }): Promise<PresetView> {
    // Stores ids, so that a light can be renamed. An unknown light may stay if the preset already named it.
    const older = this.store.all().find(({ preset }) => preset.id === draft.id)?.preset.devices ?? [];
    const ids = draft.devices.map((each) => (older.includes(each) ? each : this.registry.find(each).id));
    const preset = { ...draft, devices: [...new Set(ids)] };
    const misfits = ids.flatMap((id) => this.registry.get(id) ?? []).map((device) => this.misfit(preset, device));
    const problem = this.flawOf({ preset }) ?? misfits.find(Boolean);
    if (problem !== undefined) throw new HearthError('invalid', problem);
    const entry = await this.store.save(preset);
    this.offerAll();
    return this.viewOf(entry);
  }

  async remove(idOrName: string): Promise<PresetView> {
    const view = this.viewOf(await this.store.remove(idOrName));
    this.offerAll();
    return view;
  }

  private offerAll(): void {
    for (const device of this.registry.list()) this.offer(device);
  }

  private offer(device: Device): void {
    const { capabilities, descriptor, state } = device;
    if (descriptor.virtual ?? descriptor.shownByDriver) return;
    const entries = this.store.all();
    // Removing a switch from Home deletes its scenes and automations, so a mistake or a damaged file removes none.
    const offered = entries.filter((entry) => {
      const { preset } = entry;
      if (!isFor(preset, device)) return false;
      return this.flawOf(entry) === undefined ? this.misfit(preset, device) === undefined : hasSwitch(device, preset);
    });
    const unknown = (capabilities.presets ?? []).filter(({ id }) => !entries.some(({ preset }) => preset.id === id));
    const presets = [
      ...offered.map(({ preset: { id, name } }) => ({ id, name })),
      ...(this.store.incomplete ? unknown : []),
    ];
    if (state.preset && !presets.some(({ id }) => id === state.preset)) {
      device.record({ preset: null }, { source: 'effect' });
    }
    if (JSON.stringify(presets) === JSON.stringify(capabilities.presets ?? [])) return;
    device.describe({ capabilities: without({ ...capabilities, presets: presets.length > 0 ? presets : undefined }) });
  }

  /** Why no light can show the preset. */
  private flawOf({ preset, mistake }: { preset: Content; mistake?: string }): string | undefined {
    if (!this.knownFlaws.has(preset)) this.knownFlaws.set(preset, mistake ?? this.examine(preset));
    return this.knownFlaws.get(preset);
  }

  private examine({ effect, look }: Content): string | undefined {
    if (effect && look) return 'Give a preset an effect or a look, not both.';
    if (effect) return failureOf(() => this.modes.animate(effect.mode, effect.params));
    if (!look || isEmpty(without(look))) return 'Give the preset a mode, a colour, a white or a brightness.';
    const colors = [look.hue ?? look.saturation, look.kelvin, look.rgbw, look.builtInEffect];
    if (colors.filter((each) => each !== undefined).length > 1) return 'Give a look only one kind of colour.';
    return look.brightness === 0 ? 'Give the preset a brightness of at least 1.' : undefined;
  }

  /** Why this light cannot show the preset. */
  private misfit({ effect, look = {} }: Content, device: Device): string | undefined {
    if (device.descriptor.shownByDriver) return `${device.name} is defined over MQTT, so it cannot be given switches.`;
    if (!effect) return failureOf(() => normalise(device, look));
    const mode = this.modes.get(effect.mode);
    return mode && !canPlay(device, mode) ? whyNot(device.name, mode) : undefined;
  }

  private viewOf(entry: Entry): PresetView {
    const { preset, fixedByConfig } = entry;
    const devices = this.registry.list();
    const absences = preset.devices.map((name) => {
      const device = devices.find((each) => each.isCalled(name));
      return device ? this.misfit(preset, device) : `No device is called "${truncate(name, 80)}".`;
    });
    const shownOn = devices.filter((device) => hasSwitch(device, preset)).map(({ id }) => id);
    return without({ ...preset, fixedByConfig, shownOn, problem: this.flawOf(entry) ?? absences.find(Boolean) });
  }
}

type Content = Pick<Preset, 'effect' | 'look'>;

function cannotShow({ name }: Preset, problem: string): string {
  return `Preset "${name}": ${problem}`;
}

function hasSwitch(device: Device, preset: Preset): boolean {
  return device.capabilities.presets?.some(({ id }) => id === preset.id) === true;
}

function isFor({ devices }: Preset, device: Device): boolean {
  if (devices.length === 0) return device.capabilities.brightness === true;
  return devices.some((name) => device.isCalled(name));
}

function failureOf(attempt: () => unknown): string | undefined {
  try {
    attempt();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}
