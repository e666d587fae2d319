import { createSocket, Socket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, jest, test } from '@jest/globals';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { loopbackAddress } from '../../dev/simulators/wemo/host.ts';
import { SimulatedDimmer, SimulatedLightSwitch, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { holdSwitch, longPressTargets, searchFor, toggle } from '../../dev/simulators/wemo/tools/long-press.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { FirmwareRules } from '../../src/drivers/wemo/firmware-rules/firmware-rules.ts';
import { isVirtual } from '../../src/drivers/wemo/identity.ts';
import { LongPress } from '../../src/drivers/wemo/long-press/long-press.ts';
import { afterThisTest, testHome } from '../support/home.ts';
import { linkTo, plugIn } from './support.ts';

async function withRules(wemo: SimulatedWemo) {
  const store = new RulesStore(await plugIn(wemo));
  return { wemo, store, targets: () => longPressTargets(wemo, store), hold: () => holdSwitch(wemo, store) };
}

const hallSwitch = () => withRules(new SimulatedLightSwitch({ name: 'Hall' }));

function startHome(
  wemos: SimulatedWemo[],
  options: { folder?: string; longPress?: string[]; discovery?: boolean } = {},
) {
  const { folder, longPress: named = [], discovery = true } = options;
  const home = testHome({ folder });
  const { scope, storage, registry } = home;
  const links = new Map(wemos.map((wemo) => [wemo.id, linkTo(scope, wemo)]));
  const devices = wemos.map(({ id, name }) => home.addDevice(name, { id, driver: 'wemo' }).device);
  const presses: string[] = [];
  registry.on((event) => event.type === 'press' && presses.push(`${event.device.name} ${event.press}`));
  const rules = new FirmwareRules(scope, storage);
  const config = { discovery, longPress: named };
  const longPress = new LongPress({ scope, storage, registry, rules, config, linkOf: ({ id }) => links.get(id)! });
  return { ...home, longPress, presses, devices, device: devices[0]! };
}

test('with discovery off it says why it cannot work, and touches nothing', async () => {
  const { wemo } = await hallSwitch();
  const { longPress, device, log, storage } = startHome([wemo], { discovery: false, longPress: ['hall', 'Hal'] });
  await expect(longPress.set(device, true)).rejects.toThrow('"wemo.discovery" is false');
  await eventually(() =>
    expect(log.lines).toEqual([expect.stringMatching(/^warn: The long press of Hall.*multicast/)]),
  );
  expect(longPress.check()).toMatchObject([
    { status: 'warning', message: expect.stringContaining('"Hal"') },
    { status: 'warning', remedy: expect.stringContaining('wemo.discovery') },
  ]);
  expect([wemo.requests, storage.has('wemo-long-press')]).toEqual([[], false]);
});

test.each([
  ['a plug', () => new SimulatedPlug()],
  ['the second dimmer', () => new SimulatedDimmer({ rtos: true })],
])('%s has none', async (_what, make) => {
  const { longPress, device } = startHome([(await withRules(make())).wemo]);
  await expect(longPress.set(device, true)).rejects.toThrow('has no long press');
});

(inPrivateNetwork ? describe : describe.skip)('with multicast', () => {
  test('each switch is heard as itself, until it is turned off', async () => {
    const [hall, dimmer] = [await hallSwitch(), await withRules(new SimulatedDimmer({ name: 'Den' }))];
    const { longPress, devices, device, presses } = startHome([hall.wemo, dimmer.wemo]);
    for (const each of devices) expect(await longPress.set(each, true)).toEqual({ enabled: true, configured: false });
    expect(hall.targets().map(isVirtual)).toEqual([true]);
    await dimmer.hold();
    await hall.hold();
    expect(presses).toEqual(['Den long', 'Hall long']);
    expect(longPress.check().map(({ status }) => status)).toEqual(['ok', 'ok']);

    await longPress.set(device, false);
    expect([hall.store.query('SELECT * FROM RULES'), device.capabilities]).toEqual([[], { power: true }]);
    await dimmer.hold();
    expect(presses).toHaveLength(3);
  });

  test('the plug announces its coming and going, and ignores all but the switch', async () => {
    const listener = createSocket({ type: 'udp4', reuseAddr: true });
    afterThisTest(() => listener.close());
    await once(listener.bind(1900), 'listening');
    listener.addMembership('239.255.255.250', '127.0.0.1');
    const heard: string[] = [];
    listener.on('message', (message) => heard.push(String(message)));

    const { wemo, targets } = await hallSwitch();
    const { longPress, device, presses } = startHome([wemo]);
    await longPress.set(device, true);
    const [udn = ''] = targets();
    const location = await searchFor(udn, wemo.host);
    await expect(searchFor(udn, loopbackAddress(), 200)).rejects.toThrow('aborted');
    await expect(toggle(loopbackAddress(), location)).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(presses).toEqual([]);

    await longPress.set(device, false);
    await expect(toggle(wemo.host, location)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
    const notices = () => heard.filter((text) => text.includes(udn)).map((text) => /^NTS: (\S+)/m.exec(text)?.[1]);
    await eventually(() => expect(notices()).toEqual(['ssdp:alive', 'ssdp:byebye']));
  });

  test('a restart writes nothing to the switch, and taking it out of the config cleans it', async () => {
    const { wemo, targets, hold } = await hallSwitch();
    const first = startHome([wemo], { longPress: [' HALL'] });
    await eventually(() => expect(first.device.capabilities.button).toBe(true));
    await expect(first.longPress.set(first.device, false)).rejects.toThrow('config.json');
    await first.scope.close();

    const second = startHome([wemo], { folder: first.folder, longPress: [wemo.id] });
    await eventually(() => expect(second.device.capabilities.button).toBe(true));
    await hold();
    expect([second.presses, wemo.calls('StoreRules').length]).toEqual([['Hall long'], 1]);
    await second.scope.close();

    startHome([wemo], { folder: first.folder, discovery: false });
    await eventually(() => expect(targets()).toEqual([]));
  });

  test('a switch that is away when it is turned off is cleaned on its return', async () => {
    const { wemo, targets } = await hallSwitch();
    const { longPress, device } = startHome([wemo]);
    await longPress.set(device, true);
    wemo.faults.intercept = () => 'drop';
    device.markUnavailable('It is unplugged.');
    expect(await longPress.set(device, false)).toMatchObject({ enabled: false, problem: expect.any(String) });
    wemo.faults = {};
    device.markAvailable();
    await eventually(() => expect([targets(), longPress.check()]).toEqual([[], []]));
  });

  test('with its UDP port taken it says so, changes nothing, and works once the port is free', async () => {
    const { wemo, targets } = await hallSwitch();
    const { longPress, device } = startHome([wemo]);
    // Other tests share port 1900, so the clash is staged on another.
    const other = createSocket('udp4');
    afterThisTest(() => other.close());
    await once(other.bind(0), 'listening');
    const bind = jest.spyOn(Socket.prototype, 'bind').mockImplementationOnce(function (this: Socket) {
      bind.mockRestore();
      return this.bind(other.address().port);
    });
    await expect(longPress.set(device, true)).rejects.toThrow('UDP port 1900 cannot be used (EADDRINUSE)');
    expect([longPress.statusOf(device).enabled, wemo.calls('StoreRules'), longPress.check()]).toEqual([false, [], []]);
    await longPress.set(device, true);
    expect(targets()).toHaveLength(1);
  });

  test('a switch that will not store the rule stays as it was', async () => {
    const { wemo, store } = await hallSwitch();
    store.faults.refuse = true;
    const { longPress, device } = startHome([wemo]);
    await expect(longPress.set(device, true)).rejects.toThrow('refused to store');
    expect([longPress.statusOf(device).enabled, device.capabilities, longPress.check()]).toEqual([
      false,
      { power: true },
      [],
    ]);
  });
});
