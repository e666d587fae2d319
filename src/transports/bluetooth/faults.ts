import { HearthError, messageOf, toError } from '../../support/errors.ts';
import type { AdapterChoice, Fault } from './messages.ts';

export interface Host extends AdapterChoice {
  platform: NodeJS.Platform;
  /** Permissions belong to this exact file, which may differ from the `node` on the PATH. */
  execPath: string;
}

/** A program that uses `hci` resets the adapter under every other, whichever binding that has. */
export const SHARED_ADAPTER_REMEDY =
  'If another program uses Bluetooth, give Hearth an adapter of its own with "bluetooth.adapter".';

/** Why there is no Bluetooth, and what to do about it. */
export function explainFault(
  fault: Fault,
  host: Host,
  detail = 'no reason given',
): { message: string; remedy: string } {
  const adapter = `hci${host.adapter ?? 0}`;
  const mac = host.platform === 'darwin';
  // macOS aborts a process that may not use Bluetooth.
  if (mac && (fault === 'no-permission' || detail === 'SIGABRT')) {
    return {
      message: 'macOS does not let Node use Bluetooth.',
      remedy: `Add ${host.execPath} under System Settings > Privacy & Security > Bluetooth.`,
    };
  }
  switch (fault) {
    case 'not-installed':
      return {
        message: `The Bluetooth library @stoprocent/noble did not load (${detail}).`,
        remedy: 'Run "sudo apt install build-essential libudev-dev", then install homebridge-hearth again.',
      };
    case 'no-adapter':
      return {
        message: `There is no Bluetooth adapter${host.adapter === undefined ? '' : ` ${adapter}`}.`,
        remedy: 'Plug one in, or check "bluetooth.adapter"; in Docker, run the container with --network=host.',
      };
    case 'powered-off':
      return {
        message: 'The Bluetooth adapter is switched off.',
        remedy: mac
          ? 'Switch Bluetooth on in System Settings.'
          : `Run "sudo rfkill unblock bluetooth && sudo hciconfig ${/^hci\d+$/.test(detail) ? detail : adapter} up".`,
      };
    case 'no-permission':
      return {
        message: 'The Bluetooth adapter does not answer, most likely because Node may not use it.',
        remedy: `Run "sudo setcap cap_net_raw+eip ${shellWord(host.execPath)}", and again after each update of Node.`,
      };
    case 'no-bluez':
      return {
        message: `BlueZ does not answer on the system bus (${detail}).`,
        remedy: 'Run "sudo systemctl start bluetooth"; in Docker, mount /var/run/dbus from the host.',
      };
    case 'crashed':
      return {
        message: `The Bluetooth process keeps stopping (${detail}).`,
        remedy: SHARED_ADAPTER_REMEDY,
      };
  }
}

/** A dead link that Linux cannot end blocks its device. Hearth leaves the cure to the user, as it cuts every program off. */
export function explainBluezError(error: unknown): Error {
  if (!messageOf(error).includes('Input/output error')) return toError(error);
  const remedy = 'If that goes on, switch the adapter off and on: "bluetoothctl power off && bluetoothctl power on".';
  return new HearthError('unreachable', `${messageOf(error)} ${remedy}`);
}

function shellWord(text: string): string {
  return /^[\w./@+-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The controller's reasons for ending a link. Bindings other than hci give words of their own. */
const DISCONNECTS: Partial<Record<number | string, string>> = {
  0x08: 'The device went out of range or lost power.',
  0x13: 'The device closed the Bluetooth connection.',
  0x3e: 'The Bluetooth connection could not be established.',
};

export function explainDisconnect(reason: number | string): string {
  return DISCONNECTS[reason] ?? 'The Bluetooth connection was lost.';
}
