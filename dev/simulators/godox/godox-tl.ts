import { randomBytes } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { SimulatedGodoxLight } from './light.ts';

const GODOX_TL_SEQUENCE = 1234;

/** Leaves lights and `folder` as godox-tl would: each light is a network of its own, at address 2. */
export function provisionWithGodoxTl(folder: string, lights: Record<string, SimulatedGodoxLight>): void {
  mkdirSync(path.join(folder, 'states'), { recursive: true });
  const write = (file: string, data: unknown): void => writeFileSync(file, JSON.stringify(data, null, 2));
  const entries = Object.entries(lights).map(([name, light]) => {
    const [netKey, appKey, deviceKey] = [randomBytes(16), randomBytes(16), randomBytes(16)];
    light.joinNetwork({ netKey, deviceKey, address: 2, iv: { ivIndex: 0, updating: false } }, appKey);
    light.node?.replayList.set(1, GODOX_TL_SEQUENCE - 1);
    const address = light.address.toLowerCase();
    const statePath = path.join(folder, 'states', `${name}.json`);
    write(statePath, {
      network_key: netKey.toString('hex'),
      app_key: appKey.toString('hex'),
      device_key: deviceKey.toString('hex'),
      provisioner_address: 1,
      node_address: 2,
      iv_index: 0,
      sequence_number: GODOX_TL_SEQUENCE,
      device_address: address,
    });
    return [name, { name, address, statePath, nodeAddress: 2, provisionedAt: '2026-05-01T10:00:00.000Z' }] as const;
  });
  write(path.join(folder, 'registry.json'), { lights: Object.fromEntries(entries) });
}
