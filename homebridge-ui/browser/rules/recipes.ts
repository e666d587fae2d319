import type { DeviceView } from '../../../src/control/device-view.ts';
import { canSense } from '../../../src/rules/conditions.ts';
import { DAYS, type DeviceRef, type TriggerEvent } from '../../../src/rules/types.ts';
import { truncate } from '../../../src/support/text.ts';
import type { IconName } from '../kit/icon.tsx';
import type { Draft } from './drafts.ts';

/** The devices that a recipe asks for: those that it watches, or those that it switches. */
export interface Role {
  label: string;
  fits: (device: DeviceView) => boolean;
  single?: true;
}

export type Picks = Record<'sources' | 'targets', DeviceRef[]>;

/** A common rule that needs nothing but its devices. */
export interface Recipe {
  title: string;
  hint: string;
  icon: IconName;
  sources?: Role;
  targets?: Role;
  /** The one setting that most people want to see. */
  asks?: { key: 'seconds' | 'forSeconds' | 'start' | 'end'; label: string };
  make: (picks: Picks) => Draft;
}

const switches = ({ capabilities }: DeviceView): boolean => capabilities.power === true;
const LIGHTS: Role = {
  label: 'Lights',
  fits: (device) => switches(device) && ['light', 'switch', 'outlet'].includes(device.kind),
};

function sensing(label: string, event: TriggerEvent): Role {
  return { label, single: true, fits: (device) => canSense(device, event) };
}

function named(devices: DeviceRef[], suffix: string): string {
  return `${truncate(devices[0]?.name ?? '', 63 - suffix.length)} ${suffix}`.trim();
}

function switching({ targets }: Picks, suffix: string): Pick<Draft, 'name' | 'enabled' | 'targets'> {
  return { name: named(targets, suffix), enabled: true, targets };
}

/** The sensor in Home bears the rule's name, which is therefore what a notification says. */
function alerting({ sources }: Picks, suffix: string, event: TriggerEvent, forSeconds?: number): Draft {
  const common = { name: named(sources, suffix), enabled: true, targets: [], days: [...DAYS] };
  return { ...common, type: 'trigger', source: sources[0] ?? {}, event, forSeconds, action: { type: 'alert' } };
}

const days = [...DAYS];

const RECIPES: Recipe[] = [
  {
    title: 'Motion light',
    hint: 'On while someone is there',
    icon: 'sensor',
    sources: { label: 'Motion sensors', fits: (device) => canSense(device, 'motion') },
    targets: LIGHTS,
    asks: { key: 'seconds', label: 'Off after no motion for' },
    make: (picks) => ({
      ...switching(picks, 'on motion'),
      type: 'motion-light',
      days,
      sources: picks.sources,
      seconds: 300,
      action: { type: 'on' },
    }),
  },
  {
    title: 'Porch light',
    hint: 'On from sunset until bedtime',
    icon: 'light',
    targets: LIGHTS,
    asks: { key: 'end', label: 'Off at' },
    make: (picks) => ({ ...switching(picks, 'in the evening'), type: 'window', days, start: 'sunset', end: '23:00' }),
  },
  {
    title: 'Washing finished',
    hint: 'An alert when a machine is done',
    icon: 'drop',
    sources: sensing('The plug of the machine', 'finished'),
    make: (picks) => alerting(picks, 'finished', 'finished'),
  },
  {
    title: 'Door left open',
    hint: 'An alert if it stays open',
    icon: 'garage',
    sources: sensing('Door', 'opens'),
    asks: { key: 'forSeconds', label: 'Open for' },
    make: (picks) => alerting(picks, 'left open', 'opens', 600),
  },
  {
    title: 'Holiday lights',
    hint: 'Evenings, 1 December to 6 January',
    icon: 'sparkle',
    targets: LIGHTS,
    asks: { key: 'end', label: 'Off at' },
    make: (picks) => ({
      ...switching(picks, 'for the holidays'),
      type: 'window',
      days,
      dates: ['12-01..01-06'],
      start: 'sunset',
      end: '23:00',
    }),
  },
  {
    title: 'Wake-up light',
    hint: 'A slow sunrise on weekdays',
    icon: 'sun',
    targets: { label: 'Lights', fits: ({ capabilities }) => capabilities.brightness === true },
    asks: { key: 'start', label: 'Begins at' },
    make: (picks) => ({
      ...switching(picks, 'wake-up'),
      type: 'schedule',
      days: days.slice(0, 5),
      start: '06:30',
      action: { type: 'effect', mode: 'sunrise' },
    }),
  },
  {
    title: 'Freezer offline',
    hint: 'An alert if a plug stops answering',
    icon: 'warning',
    sources: { label: 'Its plug', single: true, fits: ({ kind }) => ['outlet', 'switch'].includes(kind) },
    asks: { key: 'forSeconds', label: 'Offline for' },
    make: (picks) => alerting(picks, 'offline', 'offline', 300),
  },
  {
    title: 'Water leak',
    hint: 'An alert when a sensor gets wet',
    icon: 'drop',
    sources: sensing('Leak sensor', 'leak'),
    make: (picks) => alerting(picks, 'is wet', 'leak'),
  },
  {
    title: 'Off after a while',
    hint: 'For an iron, a heater or a fan',
    icon: 'clock',
    targets: { label: 'Devices', fits: switches },
    asks: { key: 'seconds', label: 'Off after' },
    make: (picks) => ({ ...switching(picks, 'timer'), type: 'timer', days, after: 'on', seconds: 1800 }),
  },
];

/** Those for which the home has the devices. */
export function recipesFor(devices: readonly DeviceView[]): Recipe[] {
  return RECIPES.filter(({ sources, targets }) => [sources, targets].every((role) => !role || devices.some(role.fits)));
}
