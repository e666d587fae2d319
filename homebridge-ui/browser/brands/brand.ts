import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { StepsProps } from '../add/candidate.ts';
import type { IconName } from '../kit/icon.tsx';

export interface SettingsProps {
  device: DeviceView;
}

export interface FoundDevice {
  device: DeviceView;
  isNew: boolean;
}

/** How the page adds devices that Hearth finds on the network by itself. */
export interface NetworkSetup {
  /** Resolves with a note for the user, if there is one. */
  scan: (options: { signal: AbortSignal; onUpdate: (found: FoundDevice) => void }) => Promise<string | undefined>;
  /** Resolves with the devices that were added. */
  add: (address: string, signal: AbortSignal) => Promise<{ name: string }[]>;
}

/** How the page adds devices that a Bluetooth scan has heard. */
export interface BluetoothSetup {
  /** The brand's `kind` in the results of `bluetooth.scan`. */
  kind: string;
  /** The title of the screen that shows `Steps`. */
  title: string;
  Steps: (props: StepsProps) => VNode;
  /** The advertised name is shown in the results by default. It can also be hidden, or suggested as the device's name. */
  advertisedName?: 'hidden' | 'suggested';
  /** Offers these steps for devices that the scan does not recognise. */
  unrecognised?: { button: string; reason: string };
  /** The list in `config.json` that can declare such devices instead. */
  configKey?: string;
}

/** What a brand adds to the page. Cards, details, rules and the Settings form work without any of it. */
export interface Brand {
  /** As in `DeviceView.driver`. */
  driver: string;
  /** One device, as a choice in "Add by address". */
  label: string;
  /** The brand's devices, on the welcome screen. */
  products: string;
  icon: IconName;
  network?: NetworkSetup;
  bluetooth?: BluetoothSetup;
  /** Advice for a scan that found nothing. */
  notFoundHint?: string;
  /** A further way to add devices, under the scan's results. */
  otherWay?: { title: string; hint: string; View: () => VNode };
  /** Shown in a device's details. */
  Settings?: (props: SettingsProps) => VNode | null;
  /** Whether the driver obeys the `noEvents` preference. */
  canPoll?: boolean;
  /** A view on the Rules tab, offered while there is a device that it applies to. */
  rulesView?: { title: string; appliesTo: (device: DeviceView) => boolean; View: () => VNode };
  /** Names the files of other programs that "Import rules" reads. */
  importHint?: string;
}
