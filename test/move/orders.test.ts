import { readFileSync, rmSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { lockFolder } from '../../src/support/folder-lock.ts';
import { describeWithRecordings } from '../support/recordings.ts';
import { disposeHomes, installStandIn, type OldHome, oldHome, wemosOf, WITHIN_MS } from './old-home.ts';

afterAll(disposeHomes, WITHIN_MS);

const kindOf = async ({ bridge }: OldHome, name: string) =>
  (await bridge.control.call('devices.list', {})).find((device) => device.name === name)?.kind;

describeWithRecordings('moving from homebridge-wemo in other ways', () => {
  test.concurrent(
    'while it runs Hearth adds no double and says so; once it is uninstalled everything is kept',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge } = home;
      const { desk, garage, ignored } = wemosOf(home);
      const hosts = (await Promise.all([desk, garage, ignored].map((wemo) => wemo.start()))).map(
        (each) => each.address,
      );
      const folder = installStandIn(home, 'homebridge-wemo', 'Wemo');
      Object.assign(bridge.options, { config: { wemo: { hosts } }, otherPlatforms: [home.oldBlock] });
      await bridge.start();
      await home.untilResponding('Desk Plug', 'Garage', 'Ignored Plug');
      expect(await home.names()).toHaveLength(home.recorded.length);
      expect(await kindOf(home, 'Garage')).toBe('garage');
      expect(bridge.log).toContain('Waiting for homebridge-wemo');
      expect(bridge.log).not.toContain('taken over');
      expect(await bridge.control.call('system.doctor', {})).toContainEqual(
        expect.objectContaining({
          check: 'Moving in',
          message: expect.stringContaining('waiting for homebridge-wemo'),
        }),
      );

      rmSync(folder, { recursive: true });
      await bridge.restart('SIGKILL');
      await home.expectIdentities();
      await home.untilResponding('Ignored Plug');
      expect(await home.names()).toHaveLength(home.recorded.length);
      await home.set('Desk Plug', '25', true);
      expect(desk.on).toBe(true);
    },
    WITHIN_MS,
  );

  test.concurrent(
    'identities are kept while another Hearth holds the folder, under the scoped name too',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge, cache } = home;
      const scoped = '"plugin":"@homebridge-plugins/homebridge-wemo"';
      home.write(cache, readFileSync(home.file(cache), 'utf8').replace(/"plugin":\s*"homebridge-wemo"/g, scoped));
      const release = lockFolder(bridge.storage)!;
      const started = bridge.start();
      try {
        await eventually(() => expect(bridge.log).toMatch(/stands idle[^]*is running on port/), 60_000);
        await home.expectIdentities();
        expect(await home.set('Desk Plug', '25', true)).toBe(-70402);
      } finally {
        release();
        await started;
      }
      await home.expectIdentities();
      expect(await kindOf(home, 'Garage')).toBe('garage');
    },
    WITHIN_MS,
  );

  test.concurrent(
    'of a cache cut short with no copy, the whole entries are kept, no more is claimed, and the door stays a door',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge, cache } = home;
      const whole = readFileSync(home.file(cache), 'utf8');
      home.write(cache, whole.slice(0, whole.indexOf('"Washer"')));
      const garage = await wemosOf(home).garage.start();
      bridge.options.config = { wemo: { hosts: [garage.address] } };
      await bridge.start();
      await home.expectIdentities(home.recorded.slice(0, 4));
      expect(bridge.log).toMatch(/rooms and automations: 4\.[^]*the cache was damaged/);
      await home.untilResponding('Garage');
      expect(await kindOf(home, 'Garage')).toBe('garage');
    },
    WITHIN_MS,
  );

  test.concurrent(
    'an accessory that Hearth already gave to Home stays, and one that Home has forgotten is not claimed',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge, cache } = home;
      const entries = JSON.parse(readFileSync(home.file(cache), 'utf8'));
      const named = (name: string) => entries.find(({ displayName }: any) => displayName === name);
      const [UUID, context] = ['0e0e0e0e-0000-4000-8000-000000000001', { deviceId: 'wemo-229999K0100A01' }];
      const own = { ...named('Desk Plug'), plugin: 'homebridge-hearth', platform: 'Hearth', UUID, context };
      home.write(cache, JSON.stringify([...entries, own]));
      const idsFile = 'persist/IdentifierCache.0E1122334455.json';
      const ids = JSON.parse(readFileSync(home.file(idsFile), 'utf8'));
      home.write(idsFile, JSON.stringify({ cache: { ...ids.cache, [UUID]: 90, [named('Stew').UUID]: undefined } }));
      rmSync(home.file('backups'), { recursive: true });

      await bridge.start();
      await home.expectIdentities(home.recorded.filter(({ name }: any) => name !== 'Desk Plug' && name !== 'Stew'));
      expect((await home.listing()).map(({ aid }: any) => aid)).toContain(90);
      expect(bridge.log).toMatch(/rooms and automations: 11\.[^]*already forgotten 1 device/);
      expect(await bridge.control.call('move.fillIn', { block: {} })).toMatchObject({
        wemo: { makers: [{ garageDoor: true, travelSeconds: 20 }] },
      });
    },
    WITHIN_MS,
  );

  test.concurrent(
    "an outdated backup reverses no door and changes no accessory of Hearth's, and a renamed door stays a door",
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge, cache } = home;
      const { garage, gate } = wemosOf(home);
      await garage.start();
      const entries = JSON.parse(readFileSync(home.file(cache), 'utf8'));
      const own = {
        ...entries.find(({ displayName }: any) => displayName === 'Gate'),
        ...{ plugin: 'homebridge-hearth', platform: 'Hearth', UUID: '0e0e0e0e-0000-4000-8000-000000000001' },
        context: { deviceId: gate.id },
      };
      home.write(cache, JSON.stringify([...entries, own]));
      home.oldBlock.makerTypes = [
        { serialNumber: '229999S0000A08', makerType: 'garageDoor' },
        { serialNumber: '229999S0000A09', makerType: 'switch', reversePolarity: true },
      ];
      home.backUp();
      bridge.options.config = {
        devices: [{ id: garage.id, name: 'Big Door' }],
        wemo: { makers: [{ id: 'Big Door', travelSeconds: 9 }] },
      };

      await bridge.start();
      await home.untilResponding('Big Door');
      expect(await kindOf(home, 'Big Door')).toBe('garage');
      const { wemo }: any = await bridge.control.call('move.fillIn', { block: {} });
      expect(wemo.makers).toEqual([{ id: garage.id, garageDoor: true, travelSeconds: 20 }]);
    },
    WITHIN_MS,
  );
});
