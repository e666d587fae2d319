import type { DeviceView } from '../device-view.ts';
import type { NoParams } from '../method.ts';

/** In order. `rebind` starts at `find` too, and skips to `reconnect` unless the light was reset. */
export type ProvisionStep = 'find' | 'connect' | 'exchange' | 'save' | 'commit' | 'reconnect' | 'bind';

export interface ProvisionProgress {
  step: ProvisionStep;
  /** Such as "Exchanging keys". */
  message: string;
  /** Counts from 1 to `of`. */
  number: number;
  of: number;
  /** Set once the keys are saved: after a failure from here on, `godox.rebind` with this id carries on. */
  device?: string;
}

export interface ModelSettings {
  model?: string;
  minKelvin?: number;
  maxKelvin?: number;
  color?: boolean;
  generation?: 'older' | 'newer';
}

export interface GodoxLightView {
  id: string;
  name: string;
  /** `unfinished`: provisioning was cut short. `reset`: it was factory-reset. `godox.rebind` mends both. */
  status: 'ready' | 'unfinished' | 'reset';
  /** The network's public id. Lights with the same one share a connection. */
  network: string;
  meshAddress: number;
  /** `direct`: connected to the light itself. `relayed`: through another light. */
  route: 'direct' | 'relayed' | 'none';
  /** Whether it has ever answered a read-back. */
  readsBack: boolean;
  /** What is in force, and the part of it that the user chose. */
  settings: ModelSettings;
  override: ModelSettings;
  fixedByConfig: (keyof ModelSettings)[];
}

export interface GodoxImportReport {
  folder: string;
  imported: { id: string; name: string; note?: string }[];
  /** Lights and files that were left out. */
  skipped: { name: string; reason: string }[];
}

/** `device` is an id or a name. Setting, renaming and forgetting are in `devices.*`; scanning is `bluetooth.scan`. */
export interface GodoxApi {
  /** A known light keeps its id, and its name unless another is given. Cancelling is safe at every step. */
  'godox.provision': {
    params: { address: string; name?: string; model?: string };
    update: ProvisionProgress;
    result: DeviceView;
  };
  /** Finishes an interrupted provisioning, takes back a reset light, or revives one that ignores commands. */
  'godox.rebind': { params: { device: string }; update: ProvisionProgress; result: DeviceView };
  /** `folder` holds godox-tl's `registry.json`; by default, its usual places are tried. */
  'godox.import': { params: { folder?: string }; result: GodoxImportReport };
  'godox.lights': { params: NoParams; result: GodoxLightView[] };
  'godox.models': { params: NoParams; result: string[] };
  /** Replaces the light's stored override; `{}` returns to what it advertises. */
  'godox.configure': { params: { device: string; override: ModelSettings }; result: GodoxLightView };
}
