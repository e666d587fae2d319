import { expect, test } from '@jest/globals';
import { deviceMethods } from '../../src/control/api/devices.ts';
import { Activity } from '../../src/devices/activity.ts';
import { sleep } from '../../src/support/deadline.ts';
import { PERSON, rig, SECOND } from './rig.ts';

test.each(['a command', 'a scene'])('%s that waits its turn is dropped when its caller goes away', async (what) => {
  const home = rig({ devices: { Lamp: { on: true } } });
  const { device, behaviour, writes } = home.devices.Lamp;
  await home.rules.capture('Lit', [device], {});
  behaviour.apply = () => sleep(home.clock, 3 * SECOND);
  void device.set({ on: false }, PERSON);

  const caller = new AbortController();
  const call = { cause: { source: 'remote' } as const, signal: caller.signal, update: () => undefined };
  const methods = deviceMethods(home.registry, new Activity(home.scope, home.registry), {} as any);
  const asking =
    what === 'a scene'
      ? home.call('runScene', { scene: 'Lit' }, call)
      : methods['devices.set'].invoke({ device: 'Lamp', state: { on: true } }, call);
  const answer = asking.catch((error: Error) => error.message);
  await home.run(SECOND);
  caller.abort();
  await home.run(10 * SECOND);
  expect([await answer, writes]).toEqual([expect.stringContaining('was dropped'), [{ on: false }]]);
});

test('a script that sends a command and leaves at once still has it carried out', async () => {
  const home = rig();
  const { device, behaviour } = home.devices.Lamp;
  behaviour.apply = () => sleep(home.clock, SECOND);
  const caller = new AbortController();
  const call = { cause: { source: 'cli' } as const, signal: caller.signal, update: () => undefined };
  const methods = deviceMethods(home.registry, new Activity(home.scope, home.registry), {} as any);
  const asking = methods['devices.set'].invoke({ device: 'Lamp', state: { on: true } }, call);
  caller.abort();
  await home.run(2 * SECOND);
  await asking;
  expect(device.state.on).toBe(true);
});
