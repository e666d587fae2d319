import { once } from 'node:events';
import { createServer } from 'node:net';
import { describe, expect, test } from '@jest/globals';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { loopbackAddress } from '../../dev/simulators/wemo/host.ts';
import { propertySet, sendEvent } from '../../dev/simulators/wemo/subscribers.ts';
import { SimulatedDimmer, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import type { SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { examine } from '../../src/drivers/wemo/doctor.ts';
import { afterThisTest } from '../support/home.ts';
import { plugIn, POLL_MS, subscribes, wemoHome } from './support.ts';

/** The device acts on the next such request at once, and answers when the returned function is called. */
function holdAnswer(device: SimulatedWemo, action: string) {
  const held = { release: undefined as (() => void) | undefined };
  device.faults.intercept = async (request, normally) => {
    const answer = await normally();
    if (request.action !== action) return answer;
    device.faults.intercept = undefined;
    await new Promise<void>((resolve) => (held.release = resolve));
    return answer;
  };
  return () => eventually(() => held.release ?? Promise.reject(new Error(`No ${action} yet.`)));
}

describe('subscriptions', () => {
  test('a press arrives as an event, and one subscription is renewed from then on', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    await home.pass(230_000, 1000);
    await plug.press();

    expect(home.changes).toEqual([['device', { on: true }]]);
    expect(subscribes(plug).map(({ headers }) => [headers.nt, headers.timeout])).toEqual([
      ['upnp:event', 'Second-300'],
    ]);
    expect(plug.requests.filter(({ headers }) => headers.sid).length).toBeGreaterThan(0);
    expect(plug.mostAtOnce).toBe(1);
    await home.finish(home.scope.close());
    expect(plug.subscribers.all).toEqual([]);
    expect(home.clock.pendingTimers).toBe(0);
  });

  test('when this computer gets a new address, the device is given that one', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    home.http.ownAddress = loopbackAddress();
    await home.pass(230_000, 1000);
    expect(plug.subscribers.all).toMatchObject([{ callback: expect.stringContaining(`//${home.http.ownAddress}:`) }]);
    await plug.press();
    expect(home.changes).toEqual([['device', { on: true }]]);
  });

  test('a short grant is renewed before it runs out', async () => {
    const plug = await plugIn(new SimulatedPlug());
    plug.faults.intercept = async ({ method }, normally) => {
      const answer: any = await normally();
      return method === 'SUBSCRIBE' ? { headers: { ...answer.headers, TIMEOUT: 'Second-8' } } : answer;
    };
    const home = await wemoHome([plug]);
    await home.pass(7000);
    expect(plug.requests.filter(({ headers }) => headers.sid)).toHaveLength(1);
  });

  test('a device that refuses them is polled, logged once, and seldom asked again', async () => {
    const plug = await plugIn(new SimulatedPlug({ name: 'Shed' }));
    plug.faults.refuseSubscriptions = true;
    const home = await wemoHome([plug]);
    await plug.press();
    await home.pass(5000);
    expect(home.device(plug).state.on).toBe(true);

    await home.pass(600_000);
    plug.requests.length = 0;
    await home.pass(300_000);
    expect(subscribes(plug).length).toBeLessThanOrEqual(1);
    expect(home.log.lines.filter((line) => line.startsWith('warn'))).toEqual([
      'warn: Shed is polled, since it sends no events. The device refused the subscription with HTTP status 412. See "hearth doctor".',
    ]);
    expect(await examine(home.fleet)).toContainEqual(
      expect.objectContaining({ check: 'Wemo events', status: 'warning', remedy: expect.stringContaining('noEvents') }),
    );
  });

  test('events that stop coming are noticed, and polling takes over until they are back', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.loseEvents = true;
    for (const ms of [POLL_MS, 5000, 5000]) {
      await plug.press();
      await home.pass(ms + 6000);
    }
    expect(home.changes.map(([, change]) => change)).toEqual([{ on: true }, { on: false }, { on: true }]);
    expect((await examine(home.fleet)).at(-1)?.remedy).toContain('firewall');

    plug.faults.loseEvents = false;
    await plug.press();
    expect((await examine(home.fleet)).at(-1)?.message).toBe('Events arrive from 1 device.');
  });

  test('a firewall shows in the doctor before any change is missed', async () => {
    const plug = await plugIn(new SimulatedPlug());
    plug.faults.noInitialEvent = true;
    const home = await wemoHome([plug], { runMs: 6000 });
    expect((await examine(home.fleet)).at(-1)).toMatchObject({ status: 'warning' });
  });

  test('"no events" never subscribes, and can be changed while running', async () => {
    const [quiet, other] = [await plugIn(new SimulatedPlug({ name: 'Quiet' })), await plugIn(new SimulatedPlug())];
    const home = await wemoHome([quiet, other], { configured: [{ id: 'quiet', noEvents: true }] });
    await quiet.press();
    await home.pass(5000);
    expect(subscribes(quiet)).toEqual([]);
    expect(home.device(quiet).state.on).toBe(true);

    for (const noEvents of [true, false]) {
      await home.registry.setPreferences(home.device(other), { noEvents });
      await home.pass(500);
      expect(other.subscribers.all).toHaveLength(noEvents ? 0 : 1);
    }
  });

  test('the callback address and port can be set', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const [callbackAddress, callbackPort] = [loopbackAddress(), await freePort()];
    const home = await wemoHome([plug], { wemo: { callbackAddress, callbackPort } });
    await plug.press();
    expect(plug.subscribers.all[0].callback).toContain(`http://${callbackAddress}:${callbackPort}/`);
    expect(home.device(plug).state.on).toBe(true);
  });

  test('a callback port that is taken means polling', async () => {
    const callbackPort = await freePort();
    const squatter = createServer().listen(callbackPort, '127.0.0.1');
    afterThisTest(() => squatter.close());
    await once(squatter, 'listening');
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug], { wemo: { callbackPort } });
    expect(home.device(plug).available).toBe(true);
    expect(home.log.lines.at(-1)).toContain(`Port ${callbackPort} cannot be opened for events (EADDRINUSE).`);
  });
});

describe('order', () => {
  test('late echoes of our own writes are not changes', async () => {
    const dimmer = await plugIn(new SimulatedDimmer());
    const home = await wemoHome([dimmer]);
    dimmer.faults.holdEvents = true;
    for (const state of [{ brightness: 10 }, { brightness: 90 }, { on: false }]) await home.set(dimmer, state);
    await home.pass(25_000);
    await dimmer.releaseEvents();
    await home.pass(1000);
    expect(home.changes.map(([cause]) => cause)).toEqual(['homekit', 'homekit', 'homekit']);
    expect(home.device(dimmer).state).toEqual({ on: false, brightness: 90 });
  });

  test('a press straight after a write is a change', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    await home.set(plug, { on: true });
    await plug.press();
    await home.pass(250);
    expect(home.changes).toEqual([
      ['homekit', { on: true }],
      ['device', { on: false }],
    ]);
  });

  test("a press that overtakes a write's answer is not lost", async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    const held = holdAnswer(plug, 'SetBinaryState');
    const writing = home.device(plug).set({ on: true }, { source: 'homekit' });
    const release = await held();
    await plug.press();
    release();
    await writing;
    await home.pass(500);
    expect(home.device(plug).state.on).toBe(false);
  });

  test('a slow read does not undo a later write', async () => {
    const dimmer = await plugIn(Object.assign(new SimulatedDimmer(), { on: true, brightness: 20 }));
    const home = await wemoHome([dimmer]);
    const held = holdAnswer(dimmer, 'GetBinaryState');
    void home.fleet.units[0].check();
    const release = await held();
    const writing = home.device(dimmer).set({ brightness: 80 }, { source: 'homekit' });
    release();
    await home.finish(writing);
    expect(home.changes).toEqual([['homekit', { brightness: 80 }]]);
  });

  test('a slow read does not undo a later event', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    const held = holdAnswer(plug, 'GetBinaryState');
    const checking = home.fleet.units[0].check();
    const release = await held();
    await plug.press();
    release();
    await checking;
    expect(home.changes).toEqual([['device', { on: true }]]);
  });

  test('an event that a read has overtaken does not replay the past', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.holdEvents = true;
    await plug.press();
    await home.pass(POLL_MS);
    await plug.press();
    await home.pass(10_000);
    await plug.releaseEvents();
    await home.pass(1000);
    expect(home.changes.map(([, change]) => change)).toEqual([{ on: true }, { on: false }]);
  });

  test('events that swap places end on the true state', async () => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    plug.faults.holdEvents = true;
    await plug.press();
    await plug.press();
    await plug.releaseEvents({ reversed: true });
    await home.pass(1000);
    expect(home.changes).toEqual([]);
  });
});

describe('events that are refused', () => {
  const ON = propertySet({ BinaryState: 1 });

  test('from any address but the device, or to any path but its own', async () => {
    const [plug, neighbour] = [await plugIn(new SimulatedPlug()), await plugIn(new SimulatedPlug())];
    const home = await wemoHome([plug, neighbour]);
    const [to] = plug.subscribers.all;
    expect(await sendEvent(to, neighbour.host, ON)).toBe(412);
    expect(await sendEvent(to, loopbackAddress(), ON)).toBe(0);
    expect(await sendEvent({ ...to, callback: `${to.callback}0` }, plug.host, ON)).toBe(412);
    expect(home.changes).toEqual([]);
  });

  test.each([
    ['too large', propertySet({ BinaryState: 1, Padding: 'x'.repeat(70_000) })],
    ['cut short', ON.slice(0, -20)],
    ['not XML', Buffer.from([0xff, 0xfe, 0, 1, 2])],
    ['with entities', `<!DOCTYPE p [<!ENTITY one "1">]>${propertySet({ BinaryState: { raw: '&one;' } })}`],
    ['too deep', propertySet({ BinaryState: 1, Deep: { raw: '<a>'.repeat(100) + '</a>'.repeat(100) } })],
  ])('%s', async (_name, body) => {
    const plug = await plugIn(new SimulatedPlug());
    const home = await wemoHome([plug]);
    expect(await sendEvent(plug.subscribers.all[0], plug.host, body)).not.toBe(200);
    expect(home.changes).toEqual([]);
    await plug.press();
    expect(home.device(plug).state.on).toBe(true);
  });
});

test('a polled plug that a rule watches is read within 10 s, whatever the polling interval', async () => {
  const plug = await plugIn(new SimulatedPlug());
  const home = await wemoHome([plug], { wemo: { pollSeconds: 20 }, configured: [{ id: plug.id, noEvents: true }] });
  home.device(plug).closelyWatched = true;
  await home.pass(20_000);
  await plug.press();
  await home.pass(9000);
  expect(home.device(plug).state.on).toBe(true);
});
