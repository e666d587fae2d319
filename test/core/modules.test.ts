import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { ModuleHost } from '../../src/host/module-host.ts';
import { MODULES } from '../../src/host/module-list.ts';
import { HearthError } from '../../src/support/errors.ts';
import { STORAGE_RETRY_MS } from '../../src/support/storage.ts';
import { testHome } from '../support/home.ts';

function hostOf(start: (context: any) => object, declared: object = {}) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const acme = { name: 'acme', title: 'Acme', load: async () => ({ start }), ...declared };
  return { ...home, clock, host: new ModuleHost([acme], home as any, {}) };
}

test('a module that fails half-way leaves nothing running, and is started again once the disk works', async () => {
  const scopes: any[] = [];
  const start = ({ scope }: any) => {
    if (scopes.push(scope) === 1) throw new HearthError('storage', 'The disk is full.');
    return {};
  };
  const { host, clock } = hostOf(start, { wanted: () => true });
  host.startWanted();
  await expect(host.use('acme')).rejects.toThrow('Acme could not start: The disk is full.');
  await clock.advance(STORAGE_RETRY_MS);
  expect(scopes.map(({ closed }) => closed)).toEqual([true, false]);
  expect([host.running, await host.check()]).toEqual([['acme'], []]);
});

test('a module starts with Homebridge if it has known devices', () => {
  const { host, addDevice } = hostOf(() => ({}), { driver: 'test' });
  host.startWanted();
  expect(host.running).toEqual([]);
  addDevice('Plug');
  host.startWanted();
  expect(host.running).toEqual(['acme']);
});

// The modules are merged by key, so a second claim would silently replace the first.
test.each<[string, string[], (module: (typeof MODULES)[number]) => string | string[]]>([
  ['config key', ['name', 'devices', 'location'], ({ config }) => Object.keys(config ?? {})],
  ['device option', ['id', 'name', 'hide', 'showAs'], ({ deviceConfig }) => Object.keys(deviceConfig ?? {})],
  ['method prefix', ['system', 'devices', 'activity'], ({ name }) => name],
  ['driver', [], ({ driver }) => driver ?? []],
])('each %s has one owner', (_what, core, claimsOf) => {
  const claims = [...core, ...MODULES.flatMap(claimsOf)];
  expect(claims).toEqual([...new Set(claims)]);
});
