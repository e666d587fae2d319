import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterEach, describe, expect, test } from '@jest/globals';
import { eventually } from '../../dev/harness/wait.ts';
import { checkRules } from '../../src/rules/doctor.ts';
import { HOUR, MINUTE, rig, SECOND } from './rig.ts';

const closers: (() => void)[] = [];
afterEach(() => closers.splice(0).forEach((close) => close()));

async function withRule(action: unknown) {
  const home = rig();
  const view = await home.save({ type: 'trigger', source: 'Lamp', event: 'on-or-off', targets: [], action });
  const lamp = home.devices.Lamp.device;
  const fire = () => lamp.report({ on: !lamp.state.on });
  const last = () =>
    eventually(async () => {
      const { last } = await home.view();
      expect(last.outcome).not.toBe('waiting');
      return last;
    });
  return { home, view, fire, last };
}

describe('a webhook', () => {
  async function serve(answer: RequestListener) {
    const requests: string[] = [];
    const server = createServer(async (request, response) => {
      requests.push(`${request.method} ${request.url} ${request.headers['content-type']} ${await text(request)}`);
      answer(request, response);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    closers.push(() => server.close().closeAllConnections());
    const host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    return { requests, host, action: { type: 'webhook', url: `http://me:secret@${host}/secret` } };
  }

  test.each([
    [{ body: { targets: 1 } }, 'POST /secret application/json {"targets":1}'],
    [{ method: 'put', body: ' Wäsche ' }, 'PUT /secret text/plain; charset=utf-8  Wäsche '],
    [{ method: 'GET' }, 'GET /secret undefined '],
  ])('sends %j', async (fields, request) => {
    const { requests, action, host } = await serve((_request, response) => response.end());
    const { view, fire, last } = await withRule({ ...action, ...fields });
    expect([view.sentence, view.warnings]).toEqual([`When Lamp turns on or off, call ${host}.`, []]);
    fire();
    expect([(await last()).outcome, requests]).toEqual(['done', [request]]);
  });

  test.each<[string, RequestListener, string]>([
    ['a redirect', (_request, response) => response.writeHead(307, { location: '/elsewhere' }).end(), 'failed'],
    ['an error', (_request, response) => response.writeHead(500).end('secret'), 'failed'],
    ['a dropped connection', (request) => request.socket.destroy(), 'unconfirmed'],
    ['an endless reply', (_request, response) => response.write(Buffer.alloc(2 ** 22)), 'done'],
  ])('is sent once, and keeps its address to itself, after %s', async (_name, answer, outcome) => {
    const { requests, action } = await serve(answer);
    const { home, fire, last } = await withRule(action);
    fire();
    const firing = await last();
    await home.run(HOUR);
    expect([firing.outcome, requests.length]).toEqual([outcome, 1]);
    expect(JSON.stringify([firing, home.log, await home.call('switches')])).not.toContain('secret');
  });

  test('gives up on a silent server', async () => {
    const { requests, action, host } = await serve(() => undefined);
    const { home, fire, last } = await withRule(action);
    fire();
    await eventually(() => expect(requests).toHaveLength(1));
    await home.run(10 * SECOND);
    expect((await last()).message).toBe(`${host} did not answer within 10 s; the call is not repeated.`);
  });

  test('is called ten times a minute at most', async () => {
    const { requests, action } = await serve((_request, response) => response.end());
    const { home, fire } = await withRule(action);
    for (let count = 0; count < 25; count++) fire();
    await eventually(() => expect(requests.length).toBeGreaterThanOrEqual(10));
    await home.run(MINUTE);
    fire();
    await eventually(async () => expect([(await home.view()).last.outcome, requests.length]).toEqual(['done', 11]));
  });

  test('is called sixty times a minute at most by all rules together', async () => {
    const { requests, action } = await serve((_request, response) => response.end());
    const { home, fire } = await withRule(action);
    const rule = { type: 'trigger', source: 'Lamp', event: 'on-or-off', targets: [], action };
    for (let count = 1; count < 8; count++) await home.save({ ...rule, name: `Rule ${count}` });
    for (let count = 0; count < 7; count++) fire();
    await eventually(() => expect(requests).toHaveLength(56));
    await home.run(SECOND);
    fire();
    await eventually(() => expect(requests).toHaveLength(60));
    const { last } = await home.view('Rule 7');
    expect(last.message).toBe('All rules together call 60 webhooks a minute at most.');
    const told = [await checkRules(home.rules), await home.call('timeline'), home.log];
    expect(JSON.stringify(told)).not.toContain('secret');
  });

  test('arrives disabled by import, and so does a rule that would enable it', async () => {
    const { action, host } = await serve((_request, response) => response.end());
    const home = rig();
    const rules = [
      { name: 'Call', type: 'schedule', start: '7:00', action },
      { name: 'Arm', type: 'schedule', start: '6:30', action: { type: 'rule', rule: 'Call', enabled: true } },
    ];
    const { entries } = await home.call('import', { text: JSON.stringify(rules) });
    expect(entries[0].notes[0]).toBe(`It calls ${host}; check the address, then enable it.`);
    expect(home.rules.store.rules.map(({ enabled }) => enabled)).toEqual([false, false]);
    await home.call('enable', { rule: 'Call', enabled: true });
    await home.call('import', { text: JSON.stringify(rules) });
    expect(home.rules.store.rules.map(({ enabled }) => enabled)).toEqual([true, false]);
    expect(JSON.stringify([entries, await home.call('preview')])).not.toContain('secret');
  });
});

test.each([
  { type: 'webhook', url: 'ftp://hooks.invalid/secret' },
  { type: 'webhook', url: 'hooks.invalid/secret' },
  { type: 'webhook', url: 'http://hooks.invalid/secret\r\nHost: b' },
  { type: 'webhook', url: 'http://hooks.invalid/secret', method: 'GET', body: 'a' },
  { type: 'webhook', url: 'http://hooks.invalid/secret', body: 'a'.repeat(9000) },
  { type: 'publish', topic: 'a/#', payload: '' },
  { type: 'publish', topic: 'a' },
])('a bad action is refused without being quoted (%#)', async (action) => {
  const { error } = await rig().call('check', { rule: { type: 'schedule', start: '7:00', action } });
  expect(error).toMatch(/^"action(?!.*secret)/);
});

test('an alert trips a sensor, which goes with its rule', async () => {
  const { home, fire } = await withRule('alert');
  const [sensor] = home.registry.ofDriver('rules');
  fire();
  await home.run(SECOND);
  expect([sensor.name, sensor.state.motion]).toEqual(['Rule', true]);
  await home.run(MINUTE);
  expect(sensor.state.motion).toBe(false);
  await home.call('remove', { rule: 'Rule' });
  expect(home.registry.ofDriver('rules')).toEqual([]);
});

test('a rule that disables another, renamed since, does not leave its devices on', async () => {
  const home = rig();
  const { rule } = await home.save({ name: 'Evening', type: 'window', start: '6:00', end: '6:30' });
  await home.save({ start: '6:10', targets: [], action: { type: 'rule', rule: 'evening', enabled: false } });
  await home.call('save', { rule: { ...rule, name: 'Morning' } });
  expect((await home.view()).sentence).toBe('Every day at 06:10, disable the rule "Morning".');
  await home.run(11 * MINUTE);
  await eventually(async () => expect((await home.view('Morning')).rule.enabled).toBe(false));
  await home.run(HOUR);
  expect(home.switched).toEqual(['06:00:00 Lamp on', expect.stringMatching(/^06:30:.. Lamp off/)]);
});

test.each([
  [{ type: 'publish', topic: 'a', payload: 1 }, /needs an MQTT broker/],
  [{ type: 'rule', rule: 'Nothing', enabled: true }, /does not exist/],
])('%j gets a warning, and fails', async (action, message) => {
  const { view, fire, last } = await withRule(action);
  expect(view.warnings).toMatchObject([{ kind: 'will-not-fire', message: expect.stringMatching(message) }]);
  fire();
  expect((await last()).outcome).toBe('failed');
});
