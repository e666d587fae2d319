import type { BluetoothPart } from './bluetooth/start.ts';
import type { EffectsPart } from './effects/start.ts';
import type { GodoxPart } from './drivers/godox/start.ts';
import type { MqttPart } from './mqtt/start.ts';
import type { PartContext } from './host/module.ts';
import type { RemotePart } from './remote/start.ts';
import type { RulesPart } from './rules/start.ts';
import type { SpeakersPart } from './drivers/boom/start.ts';
import type { StripsPart } from './drivers/strip/start.ts';
import type { WemoToolsPart } from './drivers/wemo/tools/start.ts';
import type { WemoPart } from './drivers/wemo/start.ts';

export interface Parts {
  wemo: WemoPart;
  wemoTools: WemoToolsPart;
  bluetooth: BluetoothPart;
  strips: StripsPart;
  speakers: SpeakersPart;
  godox: GodoxPart;
  effects: EffectsPart;
  rules: RulesPart;
  mqtt: MqttPart;
  remote: RemotePart;
}

export interface PartEntry<Started> {
  /** For the log and the doctor. */
  title: string;
  load: () => Promise<{ start: (context: PartContext) => Started | Promise<Started> }>;
  /** What the doctor says while it is not loaded. */
  unused?: string;
  /** The `driver` of the devices that it runs. A part with known devices starts with Homebridge. */
  driver?: string;
  /** Whether else it starts with Homebridge. If not, it starts when another part or a control call needs it. */
  wanted?: (context: Pick<PartContext, 'config' | 'storage' | 'registry' | 'accessories'>) => boolean;
}

export type PartTable = { [Name in keyof Parts]: PartEntry<Parts[Name]> };

export const PARTS: PartTable = {
  wemo: {
    title: 'Wemo',
    unused: 'Discovery is off, and no address is given.',
    load: () => import('./drivers/wemo/start.ts'),
    driver: 'wemo',
    wanted: ({ config }) => config.wemo.discovery || config.wemo.hosts.length > 0,
  },
  wemoTools: {
    title: 'Wemo tools',
    load: () => import('./drivers/wemo/tools/start.ts'),
    wanted: ({ config, storage }) => config.wemo.longPress.length > 0 || storage.has('wemo-long-press'),
  },
  bluetooth: {
    title: 'Bluetooth',
    unused: 'Not in use; "hearth scan" tries the adapter.',
    load: () => import('./bluetooth/start.ts'),
  },
  strips: {
    title: 'LED strips',
    load: () => import('./drivers/strip/start.ts'),
    driver: 'strip',
    wanted: ({ config }) => config.strips.length > 0,
  },
  speakers: {
    title: 'Speakers',
    load: () => import('./drivers/boom/start.ts'),
    driver: 'boom',
    wanted: ({ config }) => config.speakers.length > 0,
  },
  godox: {
    title: 'Godox',
    load: () => import('./drivers/godox/start.ts'),
    driver: 'godox',
    wanted: ({ config, storage }) =>
      config.godox.autoProvision || config.godox.autoProvisionOnStartup || storage.has('mesh'),
  },
  effects: {
    title: 'Effects',
    load: () => import('./effects/start.ts'),
    wanted: ({ config, storage, registry }) =>
      config.effects.presets.length > 0 ||
      config.effects.customModes !== undefined ||
      storage.has('presets') ||
      storage.has('owed-looks') ||
      registry.all().some(({ capabilities }) => capabilities.animation?.fades ?? capabilities.presets?.length),
  },
  rules: {
    title: 'Rules',
    load: () => import('./rules/start.ts'),
    driver: 'rules',
    wanted: ({ storage }) => storage.has('rules'),
  },
  mqtt: {
    title: 'MQTT',
    unused: 'No broker is set.',
    load: () => import('./mqtt/start.ts'),
    // Without a broker its accessories must still say "No Response".
    wanted: ({ config, accessories }) =>
      config.mqtt.url !== undefined || accessories.all().some(({ context }) => !('deviceId' in context)),
  },
  remote: {
    title: 'Web remote',
    load: () => import('./remote/start.ts'),
    wanted: ({ config }) => config.remote.enabled,
  },
};
