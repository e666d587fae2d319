import { copyFileSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { provisionWithGodoxTl } from '../../dev/simulators/godox/godox-tl.ts';
import { GodoxStudio } from '../../dev/simulators/godox/studio.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { untilConnected } from '../mqtt/rig.ts';
import { describeWithRecordings, RECORDINGS } from '../support/recordings.ts';
import { disposeHomes, type OldHome, oldHome, wemosOf, WITHIN_MS } from './old-home.ts';

const [ON, ACTIVE, BRIGHTNESS, TARGET_DOOR, CURRENT_DOOR, SPEED, THRESHOLD] = ['25', 'B0', '8', '32', 'E', '29', '12'];
const TOTAL_KWH = 'E863F10C-079E-48FF-8F27-9C2605A29F52';
const NO_RESPONSE = -70402;

afterAll(disposeHomes, WITHIN_MS);

/** Starts with "keep orphans", then after a power cut without. */
async function startTwice(home: OldHome, between: () => Promise<unknown>) {
  const { bridge } = home;
  bridge.options.homebridgeArgs = ['-I', '-K'];
  await bridge.start();
  await home.expectIdentities();
  await between();
  await home.expectIdentities();
  await eventually(() => expect(readFileSync(home.file('hearth/moved.json'), 'utf8')).not.toMatch(/"importing": true/));
  expect(bridge.log).toContain('with their rooms and automations');
  await home.kill();
  bridge.options.homebridgeArgs = ['-I'];
  await bridge.start();
  await home.expectIdentities();
  expect(bridge.log).not.toMatch(/taken over|Failed to save|Unexpected error|warning from the characteristic/);
}

describeWithRecordings('what real plugins left behind', () => {
  test.concurrent(
    'homebridge-wemo: identities, settings and totals are kept, though every device is unplugged at the first start',
    async () => {
      const home = await oldHome('homebridge-wemo');
      const { bridge, set, get } = home;
      const wemos = wemosOf(home);
      wemos.washer.energyToday = 30_000_000;
      const history = () => readFileSync(home.file('persist/vm_Garage_persist.json'), 'utf8');
      const before = history();
      await startTwice(home, async () => {
        expect(await set('Desk Plug', ON, true)).toBe(NO_RESPONSE);
        await eventually(() => readFileSync(home.file('hearth/devices.json')));
        await Promise.all(wemos.all.map((wemo) => wemo.start()));
      });
      await home.untilResponding(...home.recorded.map(({ name }: any) => name));
      await bridge.control.call('wemo.add', { address: wemos.ignored.address });
      await home.expectIdentities();
      expect(wemos.commands).toEqual([]);
      expect(history()).toBe(before);

      const devices = await bridge.control.call('devices.list', {});
      const named = (name: string) => devices.find((device) => device.name === name);
      expect(named('Fan Plug')?.preferences).toEqual({ showAs: 'switch', noEvents: true });
      expect(named('Landing Motion')?.preferences).toEqual({ motionHoldSeconds: 120 });
      expect(named('Ignored Plug')?.preferences).toEqual({ hide: true });
      expect(await home.names()).not.toContain('Ignored Plug');
      expect(await get('Washer', TOTAL_KWH)).toBeCloseTo(42.067, 2);
      expect(named('Washer')?.state.kwhTotal).toBe(42.067);
      // The old block reverses the polarity, which homebridge-wemo ignores for a door: this one is shut.
      expect(await get('Garage', CURRENT_DOOR)).toBe(1);
      expect(await bridge.control.call('move.fillIn', { block: {} })).toEqual({
        wemo: { hosts: [`${home.subnet}.14`], makers: [{ id: wemos.garage.id, garageDoor: true, travelSeconds: 14 }] },
      });

      for (const name of ['Desk Plug', 'Fan Plug', 'Washer', 'Dryer', 'Gate', 'RGBW Light', 'Testing Group']) {
        expect([name, await set(name, ON, true)]).toEqual([name, 0]);
      }
      await set('Filter Plug', ACTIVE, 1);
      await set('Dining Dimmer', BRIGHTNESS, 35);
      await set('Garage', TARGET_DOOR, 0);
      expect(await set('Purifier', 'A8', 0)).toBe(0);
      await set('Purifier', SPEED, 66);
      await set('Stew', SPEED, 66);
      await set('Stew', THRESHOLD, 2.5);
      await wemos.motion.sense(true);
      await eventually(async () => {
        expect(wemos).toMatchObject({
          ...Object.fromEntries(['desk', 'fan', 'filter', 'washer', 'dryer'].map((key) => [key, { on: true }])),
          dimmer: { on: true, brightness: 35 },
          gate: { pulses: 1 },
          garage: { pulses: 1 },
          stew: { mode: 51, minutes: 150 },
          purifier: { attributes: { Mode: 2 } },
          bulb: { values: { 10006: '1' } },
          grouped: { values: { 10006: '1' } },
        });
        expect(await get('Landing Motion', '22')).toBe(1);
      });
      expect((await bridge.hearth('move')).stdout).toMatch(
        /took over 13 accessories from homebridge-wemo[^]*showTodayTC/,
      );
    },
    WITHIN_MS,
  );

  test.concurrent(
    'Dibby, on a child bridge: its switches work, and its rules and location come along',
    async () => {
      const home = await oldHome('dibby');
      const { bridge, set } = home;
      const { desk, dimmer, garage, link, commands } = wemosOf(home);
      await Promise.all([desk, dimmer, garage, link].map((wemo) => wemo.start()));
      const sample = path.join(RECORDINGS, 'dibby/dibby-wemo.json');
      copyFileSync(sample, home.file('dibby-wemo.json'));
      await startTwice(home, () => home.untilResponding('Desk Plug', 'Dining Dimmer', 'Garage', 'RGBW Light'));
      await home.untilResponding('Desk Plug', 'Dining Dimmer', 'Garage');
      expect(commands).toEqual([]);

      for (const name of ['Desk Plug', 'Dining Dimmer', 'Garage']) await set(name, ON, true);
      expect([desk.on, dimmer.on, garage.pulses]).toEqual([true, true, 1]);
      expect([await set('Link', ON, true), await set(`${home.subnet}.1`, ON, true)]).toEqual([
        NO_RESPONSE,
        NO_RESPONSE,
      ]);

      const { dwmRules, location } = JSON.parse(readFileSync(sample, 'utf8'));
      expect(await bridge.control.call('rules.export', {})).toMatchObject({
        rules: dwmRules.map(({ name }: any) => ({ name })),
        location: { latitude: location.lat, longitude: location.lng },
      });
      expect(readFileSync(home.file('dibby-wemo.json'))).toEqual(readFileSync(sample));
    },
    WITHIN_MS,
  );

  test.concurrent(
    'godox-tl and homebridge-ueboom: the lights, their preset switches and the speaker obey',
    async () => {
      const air = await VirtualRadio.start();
      const home = await oldHome('godox-tl-and-ueboom', { env: air.env });
      const studio = new GodoxStudio(air);
      home.stops.push(
        () => studio.stop(),
        () => air.stop(),
      );
      const key = await studio.add({ address: 'A4:C1:38:00:00:02' });
      const fill = await studio.add({ address: 'A4:C1:38:00:00:0B' });
      const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:00:01' });
      provisionWithGodoxTl(home.file('godox-tl'), { key, fill });
      // Both are manual entries.
      rmSync(home.file('godox-tl/registry.json'));
      const all = ['Key light', 'Fill light', 'Kitchen Speaker'];
      await startTwice(home, () => home.untilResponding(...all));
      await home.untilResponding(...all);
      expect([key.lamp.frames, fill.lamp.frames, speaker.frames]).toEqual([[], [], []]);

      await home.set('Key light', ON, true, 1);
      await home.set('Fill light', ON, true, 2);
      await home.set('Kitchen Speaker', ON, true);
      await eventually(() => {
        expect(key.lamp).toMatchObject({ on: true, look: { mode: 'effect', effect: 6 } });
        expect(fill.lamp).toMatchObject({ on: true, look: { mode: 'rgbw', channels: [255, 120, 0, 0] } });
        expect(speaker.frames).toEqual([expect.stringMatching(/^40 ?98 ?ad/i)]);
      });
      await home.expectIdentities();
      expect(await home.names()).toHaveLength(3);
    },
    WITHIN_MS,
  );

  test.concurrent(
    'homebridge-mqtt, on a child bridge beside a Wemo: the broker is taken from the backup, and flows are told',
    async () => {
      const home = await oldHome('homebridge-mqtt');
      const port = await freePort();
      const broker = await Broker.start({ port });
      const flow = await Flow.connect(broker.url);
      home.stops.push(
        () => flow.close(),
        () => broker.stop(),
      );
      home.oldBlock.port = String(port);
      home.backUp();
      const desk = await wemosOf(home).desk.start();
      home.bridge.options.config!.wemo = { hosts: [desk.address] };
      await startTwice(home, () => eventually(async () => expect(await home.names()).toContain('Desk Plug')));
      await untilConnected(home.bridge);
      expect((await flow.drain()).filter(({ topic }) => topic.includes('/set'))).toEqual([]);

      expect(await home.set('strip', ON, true, 1)).toBe(0);
      expect(await flow.drain()).toMatchObject([{ payload: { name: 'strip', service_name: 'c', value: true } }]);
    },
    WITHIN_MS,
  );

  test.concurrent.each(['homebridge-wemo', 'dibby', 'godox-tl-and-ueboom', 'homebridge-mqtt'])(
    '%s: nothing is lost with a half-written cache, and a power cut in the first start',
    async (folder) => {
      const air = await VirtualRadio.start();
      const home = await oldHome(folder, { env: air.env });
      home.stops.push(() => air.stop());
      const { bridge, cache } = home;
      if (home.oldBlock.url) home.oldBlock.port = await freePort();
      home.backUp();
      // Homebridge 2 cannot write a cache that has homebridge-wemo's entry for the Link, whole or half.
      const whole = JSON.stringify(
        JSON.parse(readFileSync(home.file(cache), 'utf8')).filter(({ plugin }: any) => plugin),
      );
      home.write(cache.replace(/\/(.*)/, '/.$1.bak'), whole);
      home.write(cache, whole.slice(0, whole.length / 2));

      let killed: Promise<void> | undefined;
      bridge.options.onOutput = () => void (bridge.log.includes('taken over') && (killed ??= home.kill()));
      await bridge.start().catch(() => undefined);
      await eventually(() => expect(killed).toBeDefined());
      await killed;
      // The worst case, whatever the timing: nothing of Hearth's had reached the disk.
      rmSync(home.file('hearth'), { recursive: true, force: true });

      bridge.options.onOutput = undefined;
      await bridge.start();
      await home.expectIdentities();
      const moves = await bridge.control.call('move.status', {});
      expect(moves.flatMap(({ accessories }) => accessories.filter(({ kept }) => kept))).toHaveLength(
        home.recorded.length,
      );
    },
    WITHIN_MS,
  );
});
