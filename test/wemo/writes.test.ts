import { describe, expect, test } from '@jest/globals';
import { SimulatedCrockpot, SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { plugIn, wemoHome } from './support.ts';

const CLI = { source: 'cli' } as const;

function dropAnswersTo(wemo: SimulatedWemo, name: string) {
  wemo.faults.intercept = async ({ action }, normally) => {
    const usual = await normally();
    return action === name ? 'drop' : usual;
  };
}

describe('a command whose answers are lost', () => {
  test.each([
    ['a latching Maker', 0, 2],
    ['a momentary Maker', 1, 1],
  ])('reaches %s (mode %i) %i times', async (_name, SwitchMode, times) => {
    const maker = await plugIn(new SimulatedMaker());
    maker.attributes.SwitchMode = SwitchMode;
    const home = await wemoHome([maker]);
    dropAnswersTo(maker, 'SetBinaryState');
    await expect(home.set(maker, { on: true })).rejects.toMatchObject({ delivery: 'unconfirmed' });
    expect(maker.pulses).toBe(times);
  });

  test('reaches a Maker that has not told its mode yet once', async () => {
    const maker = await plugIn(new SimulatedMaker());
    const first = await wemoHome([maker]);
    await maker.stop();
    const home = await first.restart();
    expect([true, false].map((on) => home.device(maker).isRepeatable({ on }))).toEqual([false, true]);
    dropAnswersTo(await maker.start(), 'SetBinaryState');
    await expect(home.set(maker, { on: true })).rejects.toThrow('unconfirmed');
    expect(maker.pulses).toBe(1);
  });

  test('does not start a cooking time afresh', async () => {
    const pot = await plugIn(new SimulatedCrockpot());
    const home = await wemoHome([pot]);
    dropAnswersTo(pot, 'SetCrockpotState');
    await expect(home.set(pot, { mode: 'low', cookMinutes: 60 })).rejects.toThrow('unconfirmed');
    expect(pot.calls('SetCrockpotState')).toHaveLength(1);
  });
});

test('a write that is withdrawn in the queue is not sent, and says nothing of the device', async () => {
  const link = await plugIn(new SimulatedLink());
  for (const name of ['First', 'Second']) link.pair(name);
  const home = await wemoHome([link]);
  link.faults.silent = true;
  const [first, second] = [new AbortController(), new AbortController()];
  const sent = home.device('First').set({ on: true }, CLI, first);
  const queued = home.device('Second').set({ on: true }, CLI, second);
  await home.pass(500);
  second.abort();
  await expect(queued).rejects.toMatchObject({ delivery: 'not-sent' });
  first.abort();
  await expect(sent).rejects.toMatchObject({ delivery: 'unconfirmed' });
  expect([home.device('First').available, home.device('Second').available]).toEqual([true, true]);
  link.faults.silent = false;
  await home.pass(10_000);
  expect(link.calls('SetDeviceStatus')).toHaveLength(1);
});

describe('the trace', () => {
  const textsOf = ({ scope }: Awaited<ReturnType<typeof wemoHome>>, id: string) =>
    scope.trace
      .list()
      .find(({ subject }) => subject === id)!
      .exchanges.map(({ direction, text }) => `${direction} ${text}`);

  test('has each request, answer, event and search answer under its device', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], { wemo: { discovery: true } });
    await home.set(plug, { on: true });
    await home.finish(home.fleet.scan(() => undefined));
    expect(textsOf(home, plug.id)).toEqual(
      expect.arrayContaining([
        `sent ${plug.address} SetBinaryState <BinaryState>1</BinaryState>`,
        expect.stringMatching(/^received 200 <BinaryState>1<\/BinaryState>.*<\/deviceCurrentTime>$/),
        'received NOTIFY 1 BinaryState=1',
        `received SSDP ${plug.udn} is at ${plug.address}`,
      ]),
    );
  });

  test('has no value that is not known to be state', async () => {
    const plug = await plugIn(new SimulatedPlug());
    plug.fields.hkSetupCode = 'hush';
    plug.addAction('WiFiSetup', 'ConnectHomeNetwork', () => ({ Echo: 'hush' }));
    const home = await wemoHome([plug]);
    await home.fleet.units[0]!.link.call('WiFiSetup', 'ConnectHomeNetwork', { ssid: 'hush', password: 'hush' });
    await plug.notify({ HKSetupCode: 'hush' });
    const everything = JSON.stringify(home.scope.trace.list());
    expect(everything).toMatch(/ConnectHomeNetwork.*HKSetupCode/);
    expect(everything).not.toContain('hush');
  });
});
