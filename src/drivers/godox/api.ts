import * as z from 'zod';
import type { Device } from '../../devices/device.ts';
import { MAX_NAME_LENGTH } from '../../devices/preferences.ts';
import type { Registry } from '../../devices/registry.ts';
import type { Fleet } from './fleet.ts';
import { type ImportReport, importLights } from './import-lights.ts';
import type { GodoxLight } from './light.ts';
import { MODEL_NAMES, type ModelOverride, overrideSchema } from './models.ts';
import type { Progress } from './progress.ts';
import type { Provisioning } from './provisioning.ts';
import { bluetoothAddress } from '../../support/bluetooth-address.ts';
import { type DeviceView, viewOf } from '../../control/device-view.ts';
import { method, type Methods, type NoParams } from '../../control/method.ts';

export type ProvisionProgress = Progress;
export type ModelSettings = ModelOverride;
export type GodoxImportReport = ImportReport;

export interface GodoxLightView {
  id: string;
  name: string;
  /** `unfinished`: provisioning was cut short. `reset`: it was factory-reset. `godox.rebind` fixes both. */
  status: 'ready' | 'unfinished' | 'reset';
  /** The network's public id. Lights with the same one share a connection. */
  network: string;
  meshAddress: number;
  /** `direct`: connected to the light itself. `relayed`: through another light. */
  route: 'direct' | 'relayed' | 'none';
  /** Whether it has ever answered a read-back. */
  readsBack: boolean;
  /** The model's settings in use, and the user's overrides among them. */
  settings: ModelSettings;
  override: ModelSettings;
  fixedByConfig: (keyof ModelSettings)[];
}

/** `device` is an id or a name. Setting, renaming and forgetting are in `devices.*`; scanning is `bluetooth.scan`. */
export interface GodoxApi {
  /** A known light keeps its id, and its name unless another is given. Cancelled after `save`, it still finishes. */
  'godox.provision': {
    params: { address: string; name?: string; model?: string };
    update: ProvisionProgress;
    result: DeviceView;
  };
  /** Finishes an interrupted provisioning, takes back a reset light, or revives one that ignores commands. */
  'godox.rebind': { params: { device: string }; update: ProvisionProgress; result: DeviceView };
  /** `folder` holds godox-tl's `registry.json`, or is one light's state file; by default, its usual places are tried. */
  'godox.import': {
    params: {
      folder?: string;
      /** The `lights` of godox-tl's config block, which its registry does not list. */
      manual?: Record<string, unknown>[];
    };
    result: GodoxImportReport;
  };
  'godox.lights': { params: NoParams; result: GodoxLightView[] };
  'godox.models': { params: NoParams; result: string[] };
  /** Replaces the light's stored override; `{}` returns to what it advertises. */
  'godox.configure': { params: { device: string; override: ModelSettings }; result: GodoxLightView };
}

export interface GodoxServices {
  registry: Registry;
  fleet: Fleet;
  provisioning: Provisioning;
  /** Where godox-tl keeps its files unless told otherwise. */
  usualImportFolders: readonly string[];
}

const target = z.object({ device: z.string() });
const provisionParams = z.object({
  address: bluetoothAddress,
  name: z.string().trim().min(1).max(MAX_NAME_LENGTH).optional(),
  model: overrideSchema.shape.model,
});

export function godoxMethods({ registry, fleet, provisioning, usualImportFolders }: GodoxServices): Methods<GodoxApi> {
  const view = (device: Device): DeviceView => viewOf(device, registry);
  const lightView = (light: GodoxLight): GodoxLightView => {
    const { model, godoxNode } = light;
    const { record, network, node } = godoxNode;
    const proxy = network.proxies.routeOf(node);
    const { name, kelvin, color } = model;
    const { generation } = model.effects;
    return {
      id: record.id,
      name: light.device.name,
      status: light.status,
      network: record.network,
      meshAddress: record.address,
      route: proxy && light.device.available ? (proxy.node === node ? 'direct' : 'relayed') : 'none',
      readsBack: light.readsBack,
      settings: { model: name, minKelvin: kelvin?.[0], maxKelvin: kelvin?.[1], color, generation },
      override: record.override,
      fixedByConfig: Object.keys(fleet.configuredFor(record)) as (keyof ModelSettings)[],
    };
  };
  return {
    'godox.provision': method(provisionParams, async (params, { signal, update }) =>
      view(await provisioning.provision(params, { signal, report: update })),
    ),
    'godox.rebind': method(target, async (params, { signal, update }) =>
      view(await provisioning.rebind(registry.find(params.device), { signal, report: update })),
    ),
    'godox.import': method(
      z.object({
        folder: z.string().trim().min(1).max(4096).optional(),
        manual: z.array(z.record(z.string(), z.unknown())).max(500).optional(),
      }),
      ({ folder, manual }) => importLights(fleet, folder === undefined ? usualImportFolders : [folder], manual),
    ),
    'godox.lights': method(z.object({}), () => fleet.lights.map(lightView)),
    'godox.models': method(z.object({}), () => MODEL_NAMES),
    'godox.configure': method(target.extend({ override: overrideSchema.strict() }), async ({ device, override }) =>
      lightView(await fleet.configure(registry.find(device), override)),
    ),
  };
}
