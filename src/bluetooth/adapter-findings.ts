import type { Finding } from '../support/finding.ts';
import { SHARED_ADAPTER_REMEDY } from '../transports/bluetooth/faults.ts';
import type { AdapterHealth } from '../transports/bluetooth/supervisor.ts';

const check = 'Bluetooth';
const CRASHES_THAT_ARE_A_LOOP = 3;
/** About ten minutes of an effect on one strip. */
const PACKETS_THAT_FILL_A_JOURNAL = 10_000;

/** What is wrong with a local adapter that is nonetheless working at this moment. */
export function adapterFindings({ recentCrashes, packetsPastKernel }: AdapterHealth): Finding[] {
  const findings: Finding[] = [];
  if (recentCrashes.length >= CRASHES_THAT_ARE_A_LOOP) {
    findings.push({
      check,
      status: 'problem',
      message: `The Bluetooth process has been restarted ${recentCrashes.length} times in ten minutes (${recentCrashes.at(-1) ?? ''}).`,
      remedy: `${SHARED_ADAPTER_REMEDY} Otherwise run "sudo hciconfig hci0 reset", with your adapter's name.`,
    });
  }
  if (packetsPastKernel >= PACKETS_THAT_FILL_A_JOURNAL) {
    findings.push({
      check,
      status: 'warning',
      message: `Linux logs a warning ("sent 0 < count 1") for each packet of the hci binding, which wears an SD card. Hearth has sent ${packetsPastKernel}.`,
      remedy: 'Set "bluetooth.binding" to dbus, or put "ReadKMsg=no" in /etc/systemd/journald.conf.',
    });
  }
  return findings;
}
