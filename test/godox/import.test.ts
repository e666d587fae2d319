import { cpSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import type { Faults } from '../../dev/simulators/godox/faults.ts';
import { provisionWithGodoxTl } from '../../dev/simulators/godox/godox-tl.ts';
import type { SimulatedGodoxLight } from '../../dev/simulators/godox/light.ts';
import { importLights } from '../../src/drivers/godox/import-lights.ts';
import { scratchFolder } from '../support/home.ts';
import { godoxRig } from './rig.ts';

async function godoxTl(names: string[], faults: Faults = {}) {
  const rig = godoxRig();
  const folder = scratchFolder();
  const lights: Record<string, SimulatedGodoxLight> = {};
  for (const name of names) lights[name] = await rig.addLight({ faults });
  provisionWithGodoxTl(folder, lights);
  const edit = (file: string, change: (data: any) => unknown) => {
    const data = JSON.parse(readFileSync(path.join(folder, file), 'utf8'));
    change(data);
    writeFileSync(path.join(folder, file), JSON.stringify(data));
  };
  const works = async (name: string) => {
    await rig.set(rig.registry.find(name), { on: true });
    return lights[name]!.lamp.on;
  };
  return { rig, folder, lights, edit, works, run: (from = folder) => rig.finish(importLights(rig.fleet, [from])) };
}

test("lights keep their networks beside ours, and godox-tl's files and counters are left alone", async () => {
  const { rig, folder, lights, works, run } = await godoxTl(['key', 'fill']);
  const snapshot = () =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => [
      name,
      statSync(path.join(folder, name)).mtimeMs,
    ]);
  const before = snapshot();
  const own = await rig.ready('Own');
  const report = await run();
  expect(report).toEqual({
    folder,
    imported: [
      { id: 'godox-a4c138000001', name: 'key' },
      { id: 'godox-a4c138000002', name: 'fill' },
    ],
    skipped: [],
  });
  await rig.restart();
  await rig.pass(1000);
  expect([await works('key'), await works('fill'), own.lamp.on]).toEqual([true, true, false]);
  expect(rig.fleet.networks).toHaveLength(3);
  expect(rig.radio.peripherals.filter(({ link }) => link?.hold)).toHaveLength(2);
  expect(rig.registry.find('key').descriptor.info.model).toBe('TL30');
  expect(lights.key!.node?.replayList.get(1)).toBe(1233);
  expect(snapshot()).toEqual(before);
  expect((await run()).skipped).toMatchObject([{ known: true }, { reason: 'The light is already here, as fill.' }]);
});

test("once imported, a light needs nothing from godox-tl's folder", async () => {
  const { rig, folder, works, run } = await godoxTl(['key']);
  await run();
  await rig.restart(() => rmSync(folder, { recursive: true }));
  expect(await works('key')).toBe(true);
});

test('a light that never answers anything still works', async () => {
  const { rig, works, run } = await godoxTl(['key'], { mute: true });
  await run();
  await rig.pass(200_000);
  expect([rig.registry.find('key').available, await works('key')]).toEqual([true, true]);
  expect(rig.radio.peripherals[0]!.connections).toBe(1);
});

test('a folder that was copied from a Mac works, and its light survives a reset as the same device', async () => {
  const { rig, folder, lights, edit, works, run } = await godoxTl(['key']);
  edit('registry.json', ({ lights: { key } }) => {
    key.address = '0F1E2D3C-4B5A-6978-8796-A5B4C3D2E1F0';
    key.statePath = '/Users/someone/.config/godox-tl/states/old name.json';
  });
  renameSync(path.join(folder, 'states/key.json'), path.join(folder, 'states/old name.json'));
  writeFileSync(path.join(folder, 'states/._old name.json'), '\0\x05');
  expect((await run(path.join(folder, 'registry.json'))).skipped).toEqual([]);
  expect(await works('key')).toBe(true);

  const device = rig.registry.find('key');
  lights.key!.factoryReset();
  expect(await rig.provision(lights.key!.address)).toBe(device);
  expect(rig.fleet.store.data.networks).toHaveLength(1);
});

test('a damaged folder imports what it can, and names the rest without quoting keys', async () => {
  const names = ['good', 'cut', 'gone', 'short', 'odd', 'keyless', 'huge'];
  const { folder, edit, works, run } = await godoxTl(names);
  const state = (name: string) => path.join(folder, 'states', `${name}.json`);
  writeFileSync(state('cut'), readFileSync(state('cut')).subarray(0, 80));
  rmSync(state('gone'));
  edit('states/short.json', (data) => (data.app_key = data.app_key.slice(2)));
  edit('states/odd.json', (data) => (data.iv_index = 'unknown'));
  edit('states/keyless.json', (data) => delete data.device_key);
  writeFileSync(state('huge'), ' '.repeat(2 ** 21));
  edit('registry.json', ({ lights }) => (lights.junk = 7));

  const { imported, skipped } = await run();
  expect(imported).toMatchObject([
    { name: 'good' },
    { name: 'keyless', note: expect.stringContaining('no device key') },
  ]);
  expect(skipped).toEqual([
    {
      name: 'cut',
      reason: expect.stringMatching(
        /^cut.json is broken at line \d, column \d+: it ends too soon; fix it or copy it again.$/,
      ),
    },
    { name: 'gone', reason: expect.stringContaining("The light's file of keys is not in") },
    { name: 'short', reason: 'short.json is damaged: "app_key" must be 32 hex digits.' },
    { name: 'odd', reason: 'odd.json is damaged: "iv_index" must be a number.' },
    { name: 'huge', reason: 'huge.json is larger than 1 MB.' },
    { name: 'junk', reason: 'registry.json is damaged: it does not describe a light.' },
  ]);
  expect([await works('good'), await works('keyless')]).toEqual([true, true]);
});

test('without a usable registry the state files are enough, and a failed bind is repeated', async () => {
  const { folder, lights, works, run } = await godoxTl(['key', 'unbound']);
  const { credentials } = lights.unbound!.node!;
  lights.unbound!.joinNetwork(credentials);
  writeFileSync(path.join(folder, 'registry.json'), '{"lights": {"key"');
  const { imported, skipped } = await run();
  expect(imported.map(({ name }) => name).sort()).toEqual(['key', 'unbound']);
  expect(skipped).toEqual([
    {
      name: 'registry.json',
      reason: 'registry.json is broken at line 1, column 18: it ends too soon; fix it or copy it again.',
    },
  ]);
  expect([await works('key'), await works('unbound')]).toEqual([true, true]);
});

test('a leftover state file does not displace the keys that the registry names', async () => {
  const { folder, edit, works, run } = await godoxTl(['key']);
  cpSync(path.join(folder, 'states/key.json'), path.join(folder, 'states/old.json'));
  edit('states/old.json', (data) => (data.network_key = '11'.repeat(16)));
  expect((await run()).skipped).toMatchObject([
    { name: 'old', reason: expect.stringContaining('the same light with other keys') },
  ]);
  expect(await works('key')).toBe(true);
});

test('encoding, case and number spelling make no difference', async () => {
  const { folder, edit, works, run } = await godoxTl(['Küche']);
  edit('states/Küche.json', (data) => {
    Object.assign(data, { network_key: ` ${data.network_key.toUpperCase()} `, node_address: '2', iv_index: '0' });
  });
  const registry = path.join(folder, 'registry.json');
  writeFileSync(registry, `\ufeff${readFileSync(registry, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
  expect((await run()).imported).toEqual([{ id: 'godox-a4c138000001', name: 'Küche' }]);
  expect(await works('Küche')).toBe(true);
});

test('a name from a registry that is not Unicode comes with a note, since its code page is a guess', async () => {
  const { folder, run } = await godoxTl(['Küche', 'key']);
  const registry = path.join(folder, 'registry.json');
  writeFileSync(registry, readFileSync(registry, 'utf8'), 'latin1');
  expect((await run()).imported.map(({ name, note }) => [name, note])).toEqual([
    ['Küche', 'Rename it if its name looks wrong: registry.json is not Unicode, so it was read as Windows-1252.'],
    ['key', undefined],
  ]);
});

test("a light that takes no new sender is reached from godox-tl's own address after a rebind", async () => {
  const { rig, lights, works, run } = await godoxTl(['key'], { fullReplayList: true });
  await run();
  await rig.rebind(rig.registry.find('key'));
  expect(await works('key')).toBe(true);
  expect(lights.key!.node?.replayList.get(1)).toBeGreaterThan(300_000);
});

test('forgetting an absent light and importing it again reuses no number', async () => {
  const { rig, lights, works, run } = await godoxTl(['key']);
  for (const restart of [false, true, false]) {
    await run();
    expect(await works('key')).toBe(true);
    lights.key!.powerOff();
    await rig.finish(rig.registry.forget(rig.registry.find('key')));
    expect(rig.fleet.store.data.networks).toEqual([]);
    lights.key!.powerOn();
    lights.key!.lamp.on = false;
    if (restart) await rig.restart();
  }
});

test('a folder that is missing or has no lights is an error', async () => {
  const { folder, run } = await godoxTl([]);
  await expect(run()).rejects.toThrow('has no godox-tl lights');
  await expect(run(path.join(folder, 'nowhere'))).rejects.toThrow(/^There is no .*nowhere; name the folder/);
});

test('a state file is imported wherever it lies, and without its optional keys', async () => {
  const { rig, folder, lights, run } = await godoxTl(['key']);
  const { network_key, app_key, node_address } = JSON.parse(readFileSync(path.join(folder, 'states/key.json'), 'utf8'));
  const file = path.join(scratchFolder(), 'mesh_state.json');
  writeFileSync(file, JSON.stringify({ network_key, app_key, node_address }));
  expect(await run(file)).toMatchObject({ imported: [{ name: 'Godox light' }], skipped: [] });
  await rig.set(rig.registry.find('Godox light'), { on: true });
  expect(lights.key!.lamp.on).toBe(true);
});

test("one file of godox-tl's folder brings that light alone, with its address", async () => {
  const { folder, run } = await godoxTl(['key', 'fill']);
  const { imported } = await run(path.join(folder, 'states/fill.json'));
  expect(imported).toEqual([{ id: 'godox-a4c138000002', name: 'fill' }]);
});
