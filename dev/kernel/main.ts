import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../src/support/errors.ts';
import { GodoxStudio } from '../simulators/godox/studio.ts';
import { KernelPort } from '../simulators/radio/kernel-port.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import { Guest } from './guest.ts';
import { stepsFor } from './steps.ts';

// Runs Hearth in real Homebridge on real kernels and BlueZ, in a virtual machine. The controller and the devices are
// software, on the host. It needs Debian 12 on x86-64, as root.

const KERNELS: Partial<Record<string, string>> = { '6.1': 'linux-image-amd64', '6.12': 'linux-image-6.12-amd64' };

const { values } = parseArgs({
  options: {
    kernel: { type: 'string', multiple: true, default: Object.keys(KERNELS) },
    binding: { type: 'string', multiple: true, default: ['hci', 'dbus'] },
  },
});
const results = { passed: 0, failed: 0 };

async function run(kernel: string, binding: 'hci' | 'dbus', folder: string): Promise<void> {
  const air = await VirtualRadio.start();
  const studio = new GodoxStudio(air);
  const port = new KernelPort(air.adapter);
  const misnaming: Pick<VirtualRadio, 'addPeripheral'> = {
    addPeripheral: (options) => air.addPeripheral({ ...options, gattName: 'Not the advertised name' }),
  };
  const strips = [
    await SimulatedStrip.add(misnaming, { address: '72:16:03:00:11:22' }),
    await SimulatedStrip.add(misnaming, { address: 'BE:FF:20:00:33:44', kind: 'elk' }),
  ];
  const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  // BlueZ always discovers every service. Whether a real light hangs then is not known.
  const light = await studio.add({ address: 'A4:C1:38:00:00:01', faults: { hangsOnFullDiscovery: binding === 'hci' } });
  const socket = path.join(folder, `${kernel}-${binding}`);
  await port.listen(socket);
  const records = `.cache/kernel/${kernel}-${binding}`;
  const guest = new Guest(KERNELS[kernel] ?? kernel, socket, records);
  const failedBefore = results.failed;
  console.log(`Linux ${kernel}, ${binding}`);
  for (const [name, step] of Object.entries(
    stepsFor({ guest, binding, adapter: air.adapter, strips, speaker, light }),
  )) {
    const startedAt = guest.nowMs;
    try {
      const figure = await step();
      const took = typeof figure === 'string' ? figure : `${((guest.nowMs - startedAt) / 1000).toFixed(1)} s`;
      console.log(`  ok    ${name} (${took})`);
      results.passed++;
    } catch (error) {
      console.log(`  FAIL  ${name}: ${messageOf(error)}`);
      results.failed++;
    }
  }
  writeFileSync(`${records}.log`, await guest.ask('log', {}).catch(messageOf));
  if (results.failed > failedBefore) console.log(`  The logs of Homebridge, btmon and the kernel are ${records}.*`);
  await guest.stop();
  port.close();
  await studio.stop();
  await air.stop();
}

const folder = mkdtempSync(path.join(tmpdir(), 'hearth-kernel-'));
for (const kernel of values.kernel) {
  for (const binding of values.binding) await run(kernel, binding === 'dbus' ? binding : 'hci', folder);
}
rmSync(folder, { recursive: true });
console.log(`${results.passed} passed, ${results.failed} failed`);
process.exit(results.failed > 0 ? 1 : 0);
