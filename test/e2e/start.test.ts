import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { afterThisTest, testHome } from '../support/home.ts';

test('an empty home pairs, and answers the command line', async () => {
  const air = await VirtualRadio.start();
  afterThisTest(() => air.stop());
  air.condition = 'no-bluetooth';
  const bridge = await Bridge.start({ env: air.env });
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

  // Having no adapter is no problem for a home that has only looked for Bluetooth devices.
  await expect(bridge.control.call('bluetooth.scan', {})).rejects.toThrow('no Bluetooth adapter');
  expect(await bridge.control.call('system.doctor', {})).toContainEqual(
    expect.objectContaining({ check: 'Bluetooth', status: 'ok', message: expect.stringMatching(/^Not in use/) }),
  );
});

/** Prints each module as Homebridge loads it. */
const TRACE_MODULES = `import { registerHooks } from 'node:module';
registerHooks({ load: (url, context, next) => (console.log('loading', url), next(url, context)) });`;

test('a Wemo-only home loads no Bluetooth, MQTT, SQLite, colour or sun code', async () => {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  afterThisTest(() => plug.stop());
  const nodeArgs = ['--import', `data:text/javascript,${encodeURIComponent(TRACE_MODULES)}`];
  const bridge = await Bridge.start({ config: { wemo: { hosts: [plug.address] } }, nodeArgs });
  afterThisTest(() => bridge.dispose());
  await eventually(() => bridge.control.call('devices.set', { device: 'Kettle', state: { on: true } }));
  await bridge.control.call('system.doctor', {});

  expect((await bridge.control.call('system.status', {})).parts).toEqual(['wemo']);
  const sources = [...bridge.log.matchAll(/^loading (file:.*\/dist\/chunks\/.*\.js)$/gm)]
    .filter(([, url]) => !/node_modules|rolldown-runtime/.test(url!))
    .flatMap(([, url]) => JSON.parse(readFileSync(new URL(`${url}.map`), 'utf8')).sources)
    .join('\n');
  expect(sources).toContain('drivers/wemo/start.ts');
  expect(bridge.log).not.toMatch(/^loading .*\/(noble|mqtt|sql\.js|fflate|chroma-js|suncalc|node-ssdp)\//m);
  expect(sources).not.toMatch(/(bluetooth|godox|strip|boom|mqtt|effects|rules|remote|tools)\/(start|nearby|cli)\b/);
});

test('devices past the limit of 149 cost one log line, and leave the cache sound', async () => {
  const bridge = await Bridge.create();
  afterThisTest(() => bridge.dispose());
  const { addDevice, scope } = testHome({ folder: path.join(bridge.storage, 'hearth') });
  for (let number = 1; number <= 152; number++) addDevice(`Plug ${number}`);
  await scope.close();

  for (let start = 0; start < 2; start++) {
    await bridge.restart('SIGKILL');
    const cache = JSON.parse(readFileSync(path.join(bridge.storage, 'accessories/cachedAccessories'), 'utf8'));
    expect([cache.length, bridge.log.match(/limit of 149|Could not restore/g)]).toEqual([149, ['limit of 149']]);
  }
  expect(await (await bridge.controller()).accessories()).toHaveLength(149);
});
