import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { disposeHomes, oldHome, wemosOf, WITHIN_MS } from '../move/old-home.ts';
import { describeWithRecordings } from '../support/recordings.ts';

const uuid = (id: string) => `${id}-079E-48FF-8F27-9C2605A29F52`;
const u32 = (value: number) => Buffer.from(Uint32Array.of(value).buffer).toString('hex');
const EVE_EPOCH = 978_307_200;

afterAll(disposeHomes, WITHIN_MS);

describeWithRecordings('accessories from homebridge-wemo', () => {
  test(
    'keep the iids of their graphs, which go on from the old entries, also after a restart',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge } = home;
      // The recorded file is dated back, so that its reference is past whatever this computer's clock says.
      const first = 1_600_000_000;
      const recorded = readFileSync(home.file('persist/vm_Garage_persist.json'), 'utf8');
      const dated = recorded.replaceAll('1797823439', `${first}`).replace('819516239', `${first - EVE_EPOCH}`);
      home.write('persist/vm_Garage_persist.json', dated);
      const history = Array(4032);
      for (let number = 95_969; number <= 100_000; number++) {
        history[number % 4032] = { time: first + number * 600, power: 1234.5 };
      }
      const full = { lastEntry: 100_000, refTime: first - EVE_EPOCH, history };
      home.write('persist/vm_Washer_persist.json', JSON.stringify(full));
      home.write('persist/vm_Landing Motion_persist.json', '{}');

      const { fan, washer, garage, motion } = wemosOf(home);
      await Promise.all([fan, washer, garage, motion].map((wemo) => wemo.start()));
      const start = async () => {
        await bridge.start();
        await home.untilResponding('Fan Plug', 'Washer', 'Garage', 'Landing Motion');
        await bridge.control.call('history.list', {});
        await home.expectIdentities();
      };
      const graphs = async () => {
        const phone = await bridge.controller();
        const from = (name: string, number: number) =>
          eventually(async () => {
            const request = Buffer.from(`0114${u32(number)}00`, 'hex').toString('base64');
            await phone.write({ [await phone.find(name, uuid('E863F11C'))]: request });
            const { value } = await phone.read(await phone.find(name, uuid('E863F117')));
            const records = Buffer.from(String(value), 'base64').toString('hex');
            expect(records.length).toBeGreaterThan(2);
            return records;
          });
        const reference = `15${u32(1)}${u32(1)}81${u32(first - EVE_EPOCH)}0{14}`;
        await eventually(async () => {
          expect(await from('Garage', 1)).toMatch(new RegExp(`^${reference}0b${u32(2)}0{8}0100(0b.{20})*0b.{16}0101`));
        });
        expect(await from('Washer', 100_000)).toMatch(new RegExp(`^14${u32(100_000)}${u32(60e6)}1f0{8}39300{8}`));
        expect(await from('Fan Plug', 2)).toMatch(/^(0b.{20})*0b.{16}0101/);
        expect(await from('Landing Motion', 2)).toMatch(/^(0b.{20})*0b.{16}0201/);
        expect(await home.get('Garage', uuid('E863F129'))).toBe(1);
      };

      await start();
      await eventually(() => expect(bridge.log).toContain("Eve's old history of Landing Motion is unreadable"));
      await home.set('Fan Plug', '25', true);
      await home.set('Garage', '32', 0);
      await motion.sense(true);
      await graphs();
      expect(await bridge.control.call('history.energy', { device: 'Washer' })).toContainEqual(
        expect.objectContaining({ kwh: 0 }),
      );
      await bridge.stop();
      await start();
      await graphs();
      expect(readFileSync(home.file('persist/vm_Garage_persist.json'), 'utf8')).toBe(dated);
      expect(bridge.log).not.toMatch(/Unexpected error|warning from the characteristic/);
    },
    WITHIN_MS,
  );
});
