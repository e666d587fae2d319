import { expect, test } from '@jest/globals';
import { deviceOf } from '../../src/client/device.ts';
import { Snapshots } from '../../src/client/snapshots.ts';
import { viewOf } from '../../src/control/device-view.ts';
import { testHome } from '../support/home.ts';

function lampHome() {
  const { registry, addDevice } = testHome();
  const { device } = addDevice('Lamp');
  return { device, view: () => JSON.parse(JSON.stringify(viewOf(device, registry))) };
}

test('a device that is back no longer has a reason for its absence', async () => {
  const { device, view } = lampHome();
  device.markUnavailable('It is unplugged.');
  const lamp = deviceOf(view(), { device: async () => view() } as any);
  expect(lamp.reason).toBe('It is unplugged.');
  device.markAvailable();
  expect({ ...(await lamp.refresh()) }).toEqual(view());
});

test.each([
  [true, []],
  [false, ['off']],
])('over the remote, a device that was on and returns with on=%s reports %j', (on, changes) => {
  const before = lampHome();
  before.device.report({ on: true });
  const said: string[] = [];
  const snapshots = new Snapshots(({ summary }) => said.push(summary));
  snapshots.take({ all: [before.view()] });
  // After a power cut the plugin does not know the state, and shows "off" until the device answers.
  const { device, view } = lampHome();
  device.markUnavailable('It is unplugged.');
  snapshots.take({ all: [view()] });
  device.report({ on });
  device.markAvailable();
  snapshots.take({ changed: view() });
  expect(said).toEqual(['not responding', 'responding again', ...changes]);
});
