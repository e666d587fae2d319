import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { isExposed } from '../../src/matter/exposure.ts';
import { findingsOf } from '../../src/matter/findings.ts';
import { plansFor } from '../../src/matter/mappings/index.ts';
import { Mirror } from '../../src/matter/mirror.ts';
import { fit, fitWithLabel } from '../../src/matter/names.ts';
import { offeredMatter } from '../../src/matter/offer.ts';
import { breaksLights, guardColorModes } from '../../src/matter/workarounds.ts';
import { testHome } from '../support/home.ts';

test('any name fits 32 bytes, and is cut between characters', () => {
  const text = fc.string({ unit: 'grapheme', maxLength: 64 });
  const check = (name: string, label: string) =>
    [fit(name), fitWithLabel(name, label)].every((cut) => Buffer.byteLength(cut) <= 32 && cut.isWellFormed());
  fc.assert(fc.property(text, text, check), { seed: 1, numRuns: 200 });
  expect(fit('Kinderzimmer von 👨‍👩‍👧')).toBe('Kinderzimmer von');
  expect(fit(`e${'\u0301'.repeat(40)}`)).toHaveLength(16);
  expect(fitWithLabel('The humidifier in the back bedroom', 'Humidity')).toBe('The humidifier in the b Humidity');
});

test('a door that was chosen as a sensor is not shown once it is a relay, until it is chosen again', async () => {
  const first = testHome();
  const door = first.addDevice('Garage', { kind: 'garage', capabilities: { door: true } }).device;
  await first.registry.setPreferences(door, { matter: true, name: 'Door' });
  expect(door.preferences.matter).toBe(true);
  await first.scope.close();

  const { registry, addDevice } = testHome({ folder: first.folder });
  const { device } = addDevice('Garage', { kind: 'relay', capabilities: { power: true } });
  expect([device.name, isExposed(device)]).toEqual(['Door', false]);
  await registry.setPreferences(device, { matter: true });
  expect(isExposed(device)).toBe(true);
});

test('Homebridge 1 offers no Matter', () => {
  expect(offeredMatter({})).toBeUndefined();
});

test("the colour guard spares other plugins' lights", () => {
  class Base {
    switchColorMode(from: number, to: number) {
      return [from, to];
    }
  }
  class Server extends Base {}
  const matter: any = { deviceTypes: { ExtendedColorLight: { behaviors: { colorControl: Server } } } };
  expect(guardColorModes(matter, (uuid) => uuid === 'ours')).toBe(true);
  const switchOn = (id: string) => Server.prototype.switchColorMode.call({ endpoint: { id } }, 0, 2);
  expect([switchOn('ours'), switchOn('theirs')]).toEqual([undefined, [0, 2]]);
});

const FACTS = {
  port: 5540,
  homeKit: true,
  homebridge: '2.4.0',
  breaksLights: false,
  endpoints: 44,
  missing: [],
  withoutColor: [],
  withoutEnergy: [],
};
const complaints = (facts: object) =>
  findingsOf({ ...FACTS, ...facts }).flatMap(({ status, message }) => (status === 'ok' ? [] : message));

test('where the guard cannot be installed, lights only dim, and the doctor says so', () => {
  const matter: any = { deviceTypes: { ExtendedColorLight: { behaviors: { colorControl: class {} } } } };
  expect(guardColorModes(matter, () => true)).toBe(false);
  const lamp: any = { capabilities: { power: true, brightness: true, color: true }, preferences: {} };
  const plans = plansFor(lamp, { color: false, energy: true });
  expect(plans.map(({ type, clusters }) => [type, Object.keys(clusters)])).toEqual([
    ['DimmableLight', ['onOff', 'levelControl']],
  ]);
  expect(complaints({ withoutColor: ['Desk'] })).toEqual([expect.stringContaining('only dim: Desk')]);
});

test('the doctor warns of the port, the number of devices, 2.3, a bound address and doubles', () => {
  expect(complaints({})).toEqual([]);
  expect(complaints({ port: 5531 })).toEqual([expect.stringMatching(/5540.*5531/)]);
  expect(complaints({ endpoints: 45 })).toEqual([expect.stringMatching(/Alexa.*50.*45/)]);
  expect(complaints({ breaksLights: true })).toEqual([expect.stringContaining('dimming')]);
  expect(complaints({ boundAddress: '192.0.2.1', missing: ['Desk'] }).join()).toMatch(/192\.0\.2\.1.*Desk/);
  expect(findingsOf(FACTS).at(-1)?.message).toContain('twice');
  const on = (version: string) => breaksLights({ versionGreaterOrEqual: (other) => version >= other });
  expect(['2.2.1', '2.3.0', '2.3.4', '2.4.0'].map(on)).toEqual([false, true, true, false]);
});

test('a push that is overtaken by a change back is undone, and a refused one is not repeated for ever', async () => {
  const clock = new ManualClock();
  const mirror = new Mirror({ read: ({ on }) => ({ onOff: on }) }, clock);
  expect(mirror.changes({ on: true }, { onOff: false })).toEqual({ onOff: true });
  expect(mirror.changes({ on: false }, { onOff: false })).toEqual({ onOff: false });
  expect(mirror.changes({ on: false }, { onOff: false })).toEqual({});
  let pushes = 0;
  for (let second = 0; second < 50; second++) {
    pushes += Object.keys(mirror.changes({ on: true }, { onOff: false })).length;
    await clock.advance(1000);
  }
  expect(pushes).toBe(6);
});

test('the echo of a push that was held up is no command, and one that never comes excuses nothing', async () => {
  const clock = new ManualClock();
  const heater = { read: ({ on }: any) => ({ systemMode: on ? 4 : 0 }), writes: { systemMode: () => ({}) } };
  const mirror = new Mirror(heater, clock);
  mirror.changes({ on: true }, { systemMode: 0 });
  mirror.changes({ on: false }, { systemMode: 0 });
  await clock.advance(20_000);
  expect(mirror.echoes.take('systemMode', 4)).toBe(true);
  mirror.changes({ on: false }, { systemMode: 0 });
  await clock.advance(5000);
  expect(mirror.echoes.take('systemMode', 0)).toBe(false);
});

test('energy is pushed once a minute at most', async () => {
  const clock = new ManualClock();
  const insight: any = { kind: 'outlet', capabilities: { power: true, energy: true }, preferences: {}, descriptor: {} };
  const [plan] = plansFor(insight, { color: true, energy: true });
  const mirror = new Mirror(plan!.clusters.electricalEnergyMeasurement!, clock);
  expect(mirror.changes({ kwhTotal: 1 }, {})).toEqual({ cumulativeEnergyImported: { energy: 1_000_000 } });
  await clock.advance(59_000);
  expect(mirror.changes({ kwhTotal: 1.5 }, {})).toEqual({});
  await clock.advance(1000);
  expect(mirror.changes({ kwhTotal: 1.5 }, {})).toEqual({ cumulativeEnergyImported: { energy: 1_500_000 } });
});
