import { statSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { loopbackAddress } from '../../dev/simulators/wemo/host.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SimulatedInsight, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { readConfig } from '../../src/config/read-config.ts';
import { examine } from '../../src/drivers/wemo/doctor.ts';
import { parseHostAddress } from '../../src/support/host-address.ts';
import { wemoIdOf } from '../../src/drivers/wemo/wemo-id.ts';
import { wemoMethods } from '../../src/drivers/wemo/start.ts';
import { plugIn, POLL_MS, wemoHome } from './support.ts';

function call(
  home: Awaited<ReturnType<typeof wemoHome>>,
  name: 'wemo.add' | 'wemo.scan',
  params = {},
  updates: any[] = [],
) {
  const context = { cause: { source: 'page' as const }, signal: new AbortController().signal };
  const method = wemoMethods(home.fleet, home.registry)[name];
  return home.finish<any>(method.invoke(params, { ...context, update: (update: any) => updates.push(update) }));
}

describe('addresses', () => {
  test.each([
    ['192.0.2.10', { host: '192.0.2.10' }],
    [' 192.000.002.010 : 49153 ', { host: '192.0.2.10', port: 49153 }],
    ['HTTP://192.0.2.10:49154/setup.xml', { host: '192.0.2.10', port: 49154, path: '/setup.xml' }],
    ['http://192.0.2.10/Desc.xml#top', { host: '192.0.2.10', port: 80, path: '/Desc.xml' }],
    ['"http://Porch.local/"', { host: 'porch.local', port: 80 }],
    ['porch.local.:49153,', { host: 'porch.local', port: 49153 }],
    ['\u200e１９２．０．２．１０\u00a0', { host: '192.0.2.10' }],
  ])('%j is understood', (text, address) => expect(parseHostAddress(text)).toEqual(address));

  test.each([
    '',
    '192.0.2',
    '192.0.2.256',
    '192.0.2.1:0',
    'a:70000',
    'a b',
    'a..b',
    '::1',
    'me@host',
    '192.0.2.1, 192.0.2.2',
  ])('%j is refused', (text) => expect(parseHostAddress(text)).toBeUndefined());

  test('one bad entry is named, and leaves the others', () => {
    const { config, problems } = readConfig({
      wemo: { hosts: ['192.0.2.10', '', 'the porch', null], fadeSeconds: '0,5' },
    });
    expect(config.wemo).toMatchObject({ hosts: ['192.0.2.10'], fadeSeconds: 0.5 });
    expect(problems).toEqual([expect.stringMatching(/wemo\.hosts\[2\].*must be one address/)]);
  });

  test('several spellings of one device give one device', async () => {
    const plug = await plugIn(new SimulatedPlug({ port: 49157 }));
    const home = await wemoHome([plug], { wemo: { hosts: [plug.host, `http://${plug.address}/setup.xml`] } });
    expect(home.registry.list().map(({ id }) => id)).toEqual([plug.id]);
    expect(plug.subscribers.all).toHaveLength(1);
  });

  test('a name is resolved first, since firmware may refuse to be called by it', async () => {
    const plug = await plugIn(new SimulatedPlug({ host: '127.0.0.1', port: await freePort() }));
    const home = await wemoHome([plug], { wemo: { hosts: [`localhost:${plug.port}`] }, runMs: 0 });
    await eventually(() => expect(home.device(plug).available).toBe(true));
    expect(new Set(plug.requests.map(({ headers }) => headers.host))).toEqual(new Set([plug.address]));
  });
});

test.each([
  ['uuid:Socket-1_0-221517K0101769', 'wemo-221517K0101769'],
  ['uuid:Maker-1_0-221450s0000123:sensor:switch', 'wemo-221450S0000123'],
  ['uuid:2fac1234-31f8-11b4', 'wemo-2FAC1234-31F8-11B4'],
  ['94103EA2B27803ED', 'wemo-94103EA2B27803ED'],
])('%s has the id %s', (udn, id) => expect(wemoIdOf(udn)).toBe(id));

describe('searching', () => {
  test('plugs that programs pose as are ignored in silence', async () => {
    const fakes = ['PyWemoVirtualDevice', 'HearthButtons'].map((serial) => plugIn(new SimulatedPlug({ serial })));
    const home = await wemoHome(await Promise.all(fakes), { wemo: { discovery: true } });
    expect([...home.registry.all(), ...home.log.lines, ...(await fakes[0]).requests]).toEqual([]);
  });

  test('a second claim to the identity of a working device does not take it over', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const devices = [plug];
    const home = await wemoHome(devices, { wemo: { discovery: true } });
    const twin = await plugIn(new SimulatedPlug({ serial: plug.serial }));
    devices.push(twin);
    await call(home, 'wemo.scan');
    await home.set(plug, { on: true });
    expect([plug.on, twin.on]).toEqual([true, false]);
  });

  test('a home that is well is searched seldom, writes nothing, and still gains a new device', async () => {
    const devices = [await plugIn(new SimulatedInsight())];
    const home = await wemoHome(devices, { wemo: { discovery: true } });
    await home.registry.save();
    const savedAt = () => statSync(path.join(home.folder, 'devices.json')).mtimeMs;
    const before = savedAt();
    await home.pass(610_000, 1000);
    await home.registry.save();
    expect([home.searcher.searches, savedAt()]).toEqual([2, before]);

    devices.push(await plugIn(new SimulatedInsight()));
    await home.pass(610_000, 1000);
    expect(home.registry.list()).toHaveLength(2);
  });

  test('a scan tells of each device once, as it answers', async () => {
    const devices = [await plugIn(new SimulatedPlug({ name: 'Old' }))];
    const home = await wemoHome(devices, { wemo: { discovery: true }, runMs: 5000 });
    devices.push(await plugIn(new SimulatedPlug({ name: 'New' })));
    const updates: any[] = [];
    expect(await call(home, 'wemo.scan', {}, updates)).toEqual({ found: updates });
    expect(updates.map(({ device, isNew }) => [device.name, isNew])).toEqual([
      ['Old', false],
      ['New', true],
    ]);
  });

  test('with discovery off nothing is searched, not even for a scan or a lost device', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    await plug.stop();
    await home.pass(40_000);
    expect(await call(home, 'wemo.scan')).toEqual({ found: [], note: expect.stringContaining('discovery is off') });
    expect(home.searcher.searches).toBe(0);
  });
});

describe('adding by address', () => {
  test('works at once, lasts a restart, and ends when the device is forgotten', async () => {
    const plug = await plugIn(new SimulatedPlug());
    let home = await wemoHome([plug], { wemo: { hosts: [] } });
    expect(await call(home, 'wemo.add', { address: ` http://${plug.host}/ ` })).toMatchObject([
      { id: plug.id, available: true },
    ]);
    home = await home.restart();
    expect(home.device(plug).available).toBe(true);

    await home.registry.forget(home.device(plug));
    await home.pass(1000);
    plug.requests.length = 0;
    await home.pass(30_000);
    expect([...home.registry.all(), ...plug.subscribers.all, ...plug.requests]).toEqual([]);
  });

  test('says what is wrong', async () => {
    const printer = await plugIn(new SimulatedPlug());
    printer.addPath('/setup.xml', () => ({ body: '<html>Printer</html>' }));
    const home = await wemoHome([printer], { wemo: { hosts: [] } });
    const add = (address: string) => call(home, 'wemo.add', { address });
    await expect(add('the porch')).rejects.toThrow('Give one address');
    await expect(add(loopbackAddress())).rejects.toThrow('Nothing answers at');
    await expect(add(printer.address)).rejects.toThrow('does not answer as a Wemo');
  });

  test('a Link without bulbs stands in for them, across a restart, until the first is paired', async () => {
    const link = await plugIn(new SimulatedLink({ name: 'Landing' }));
    let home = await wemoHome([link], { wemo: { hosts: [] } });
    expect(await call(home, 'wemo.add', { address: link.address })).toMatchObject([
      { name: 'Landing', kind: 'hub', available: true },
    ]);
    home = await home.restart();
    expect(home.device(link).available).toBe(true);
    link.pair('Desk');
    await home.pass(POLL_MS);
    expect(home.registry.list().map(({ name, descriptor }) => [name, descriptor.info.hub])).toEqual([
      ['Desk', 'Landing'],
    ]);
  });
});

describe('two devices with one name', () => {
  test('both work, and the name alone switches neither', async () => {
    const plugs = [
      await plugIn(new SimulatedPlug({ name: 'Wemo' })),
      await plugIn(new SimulatedPlug({ name: 'Wemo' })),
    ];
    const home = await wemoHome(plugs);
    expect(() => home.device('Wemo')).toThrow(/Several devices are called "Wemo"; use an id/);
    await home.set(plugs[1]!, { on: true });
    expect(plugs.map(({ on }) => on)).toEqual([false, true]);
  });
});

test('forgetting a device that will come back says so', async () => {
  const plug = await plugIn(new SimulatedPlug());
  const listed = await wemoHome([plug]);
  expect(await listed.registry.forget(listed.device(plug))).toContain('wemo.hosts');
  const found = await wemoHome([plug], { wemo: { discovery: true } });
  expect(await found.registry.forget(found.device(plug))).toContain('hide it instead');
});

test('the doctor names an empty search, a dead address and a misspelt Maker, each with a remedy', async () => {
  const wemo = { discovery: true, hosts: [loopbackAddress()], makers: [{ id: 'Garrage' }] };
  const home = await wemoHome([], { wemo });
  const findings = await home.finish(examine(home.fleet));
  expect(findings.map(({ check, status, remedy }) => [check, status, Boolean(remedy)])).toEqual([
    ['Wemo discovery', 'warning', true],
    ['Wemo addresses', 'problem', true],
    ['Wemo Makers', 'warning', true],
  ]);
});
