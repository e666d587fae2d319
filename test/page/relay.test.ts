import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { parseCoordinate } from '../../src/support/coordinates.ts';
import { findCities } from '../../homebridge-ui/relay/cities.ts';
import { pageMethods } from '../../homebridge-ui/relay/page-api.ts';
import { HEARTBEAT_MS, type RelayReply } from '../../homebridge-ui/relay/protocol.ts';
import { Relay } from '../../homebridge-ui/relay/relay.ts';
import { ControlClient } from '../../src/client/control-client.ts';
import { untilCancelled } from '../../src/control/method.ts';
import { serveControl } from '../../src/control/server.ts';
import { socketPath } from '../../src/control/wire.ts';
import { testHome } from '../support/home.ts';

function relayHome() {
  const clock = new ManualClock(Date.UTC(2026, 5, 21, 9));
  const { scope, folder } = testHome({ clock });
  const pushes: RelayReply[][] = [];
  const plugin = new ControlClient(folder, 'page');
  const relay = new Relay({
    scope,
    plugin,
    ownMethods: pageMethods(plugin, clock, { storagePath: '.' }),
    push: (all) => pushes.push(all),
  });
  const heard = (wanted: object) =>
    eventually(async () => {
      await clock.advance(100);
      expect(pushes.flat()).toContainEqual(expect.objectContaining(wanted));
    });
  const ask = async (method: string, params: object): Promise<any> => {
    relay.receive({ id: method, type: 'call', method, text: JSON.stringify(params) });
    await heard({ id: method });
    return pushes.flat().find(({ id }) => id === method);
  };
  return { clock, scope, folder, pushes, relay, heard, ask };
}

describe('the relay', () => {
  test('joins the pieces of a long call', async () => {
    const { scope, folder, relay, heard } = relayHome();
    await serveControl(scope, socketPath(folder), (name, params) => Promise.resolve({ name, params }));

    relay.receive({ id: 'a', type: 'piece', text: '{"text":"one ' });
    relay.receive({ id: 'a', type: 'piece', text: 'two ' });
    relay.receive({ id: 'a', type: 'call', method: 'rules.import', text: 'three"}' });
    await heard({ result: { name: 'rules.import', params: { text: 'one two three' } } });
  });

  test('takes up a watch by itself when the plugin starts, and ends it when told to', async () => {
    const { scope, folder, relay, heard } = relayHome();
    let watching = 0;
    relay.receive({ id: 'a', type: 'watch', method: 'devices.watch', text: '{}' });
    await heard({ error: { code: 'not-running', message: 'Hearth is not running; restart Homebridge.' } });

    await serveControl(scope, socketPath(folder), (_name, _params, call) => {
      call.update(++watching);
      return untilCancelled(call, () => watching--);
    });
    await heard({ update: 1 });
    relay.receive({ id: 'a', type: 'cancel' });
    await eventually(() => expect(watching).toBe(0));
  });

  test('shows that it is alive while nothing happens', async () => {
    const { clock, pushes } = relayHome();
    await clock.advance(2 * HEARTBEAT_MS);
    expect(pushes).toEqual([[], []]);
  });
});

describe('while the plugin is stopped', () => {
  test("today's sun follows coordinates as they are typed", async () => {
    const location = { latitude: '51,5', longitude: '-0,12', timeZone: 'europe/london' };
    const { result } = await relayHome().ask('page.sun', { location });
    expect(result.timeZone).toBe('Europe/London');
    expect(result.today.sunrise).toMatch(/^2026-06-21T03:4[23]/);
    expect(result.today.sunset).toMatch(/^2026-06-21T20:2[12]/);
  });

  test('the config check names bad values, and leaves unknown keys alone', async () => {
    const block = { _bridge: {}, later: 1, remote: { port: 'eighty' } };
    expect((await relayHome().ask('page.checkConfig', { block })).result).toEqual([
      { path: 'remote.port', message: 'must be a number', kind: 'invalid' },
    ]);
  });

  test.each([
    'mqtt://user:SECRET@broker.local',
    'mqtt://user:SE@CR/ET@broker.local',
    'user:SECRET@broker.local',
    'wss://broker.local/mqtt?token=SECRET',
    'broker.local/mqtt?token=SECRET',
    'wss://broker.local/mqtt?user=a@b&token=SECRET',
  ])('diagnostics have no secret, with the broker at %s', async (url) => {
    const block = {
      _bridge: { pin: 'SECRET' },
      apiKey: 'SECRET',
      location: { latitude: 51.5074, longitude: -2.1278 },
      mqtt: { url, password: 'SECRET', pasword: 'SECRET', key: '-----BEGIN PRIVATE KEY----- SECRET' },
    };
    const { result } = await relayHome().ask('page.diagnostics', { block });
    expect(JSON.stringify(result)).not.toMatch(/SECRET|CR\/ET|51\.5|2\.12/);
    expect(result.settings).toMatchObject({
      location: { latitude: 52, longitude: -2 },
      mqtt: { password: '(hidden)' },
    });
    expect(result.doctor).toMatch(/not running/);
  });
});

describe('city search', () => {
  test.each([
    ['London', 'Europe/London'],
    ['  LONDON uk', 'Europe/London'],
    ['london canada', 'America/Toronto'],
    ['Portland, ME', 'America/New_York'],
    ['portland', 'America/Los_Angeles'],
    ['sao paulo', 'America/Sao_Paulo'],
    ['São Paulo', 'America/Sao_Paulo'],
    ['Zürich', 'Europe/Zurich'],
    ['tromso', 'Europe/Oslo'],
    ['Saint Louis, Missouri', 'America/Chicago'],
    ['new yo', 'America/New_York'],
  ])('finds %s', (query, timeZone) => {
    expect(findCities(query)[0]?.timeZone).toBe(timeZone);
  });

  test.each(['', ' , ', 'Xqzzyx', '.*'])('finds nothing for "%s"', (query) => {
    expect(findCities(query)).toEqual([]);
  });
});

describe('coordinates', () => {
  test.each([
    ['51.5', 51.5],
    [' 51,5 ', 51.5],
    ['−0,12', -0.12],
    ['0.12° W', -0.12],
    ['33.87s', -33.87],
    ['51°30′N', 51.5],
    [`0° 7' 30" W`, -0.125],
    ['-0°30′', -0.5],
    ['north', undefined],
    ['51.5, -0.12', undefined],
    ['', undefined],
  ])('"%s" is %s', (text, degrees) => {
    expect(parseCoordinate(text)).toBe(degrees);
  });

  test('any text gives a finite number or nothing', () => {
    const text = fc.string({ unit: fc.constantFrom(...'0123456789.,-°\'" NSEWe') });
    fc.assert(
      fc.property(text, (typed) => Number.isFinite(parseCoordinate(typed) ?? 0)),
      { seed: 8, numRuns: 2000 },
    );
  });
});
