import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import * as z from 'zod';
import { Bridge } from '../../dev/harness/bridge.ts';
import { Disk } from '../../dev/harness/disk.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { systemClock } from '../../src/support/clock.ts';
import { Storage } from '../../src/support/storage.ts';
import { writeObstacle } from '../../src/support/write-obstacle.ts';
import { afterThisTest, recordingLog, scratchFolder } from '../support/home.ts';

const withMounts = inPrivateNetwork ? test : test.skip;

function smallDisk(folder = scratchFolder()) {
  const disk = new Disk(folder);
  afterThisTest(() => disk.release());
  return disk;
}

withMounts('a full disk and a read-only one are recognised', () => {
  const disk = smallDisk();
  expect(writeObstacle(disk.folder)).toBeUndefined();
  disk.fill();
  expect(writeObstacle(disk.folder)).toContain('full');
  disk.makeReadOnly();
  expect(writeObstacle(disk.folder)).toContain('read-only');
  disk.fix();
  expect([writeObstacle(disk.folder), writeObstacle(path.join(disk.folder, 'absent'))]).toEqual([undefined, undefined]);
});

withMounts('a damaged file on a read-only disk gives way to its copy, and is set aside later', async () => {
  const disk = smallDisk();
  const open = () => new Storage(disk.folder, systemClock, recordingLog()).file({ name: 'notes', schema: z.string() });
  await open().save('kept');
  const file = open();
  writeFileSync(file.path, 'torn');
  disk.makeReadOnly();
  expect(file.load()).toEqual({ source: 'copy', data: 'kept' });
  await expect(file.save('new')).rejects.toThrow('EROFS');

  disk.fix();
  await file.save('new');
  const aside = readdirSync(disk.folder).find((name) => name.includes('.damaged-'))!;
  expect([open().load().data, readFileSync(path.join(disk.folder, aside), 'utf8')]).toEqual(['new', 'torn']);
});

withMounts("a device that is found while Homebridge's own folder is read-only joins Home afterwards", async () => {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  afterThisTest(() => plug.stop());
  const bridge = await Bridge.create();
  afterThisTest(() => bridge.dispose());
  const disk = smallDisk(path.join(bridge.storage, 'persist'));
  await bridge.start();
  const controller = await bridge.controller();

  expect(disk.makeReadOnly()).toBe(true);
  await bridge.control.call('wemo.add', { address: plug.address });
  await eventually(() => expect(bridge.log).toContain('is on a read-only disk'));
  // With a new accessory, this is where HAP would write.
  expect(await controller.accessories()).toEqual([]);
  disk.fix();
  await eventually(() => controller.accessory('Kettle'));
  expect(bridge.log).not.toContain('EROFS');
});
