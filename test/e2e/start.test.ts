import { expect, test } from '@jest/globals';
import { Bridge } from '../../harness/bridge.ts';
import { afterThisTest } from '../support/home.ts';

test('an empty home pairs, and answers the command line', async () => {
  const bridge = await Bridge.start();
  afterThisTest(() => bridge.dispose());

  expect(await (await bridge.controller()).accessories()).toEqual([]);
  expect(await bridge.hearth('devices', '--json')).toEqual({ code: 0, stdout: '[]\n', stderr: '' });
  expect(await bridge.hearth('on', 'Lamp')).toEqual({
    code: 1,
    stdout: '',
    stderr: 'No device is called "Lamp"; "hearth devices" lists them.\n',
  });
  expect((await bridge.hearth('doctor')).stdout).toMatch(/^ok +Storage/m);
  expect((await bridge.control.call('system.status', {})).parts).toEqual([]);
});
