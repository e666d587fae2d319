import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { Command } from 'commander';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { addBreakCommands } from '../../src/rules/cli/breaks.ts';
import { alertSensorId } from '../../src/rules/home-switches.ts';
import { parseDuration } from '../../src/rules/time-text.ts';
import { afterThisTest } from '../support/home.ts';
import { DAY, HOUR, LONDON, MINUTE, PERSON, rig } from './rig.ts';

const MANUAL = ['rules', 'rule-files']
  .map((page) => readFileSync(path.join(PROJECT_ROOT, `docs/${page}.md`), 'utf8'))
  .join('\n');

/** What stands between backticks in each row of the table, by the row's name. */
const EXAMPLES = new Map(
  [
    ...MANUAL.split('## Twenty automations')[1]
      .split('\n## ')[0]
      .matchAll(/^\| (\w.*?) +\| (`.*`) +\|$/gm),
  ].map(([, name, cell]) => [name, [...cell.matchAll(/`(.*?)`/g)].map(([, code]) => code)]),
);

/** A home in London on Monday 4 January 2027 at noon. The sun sets at 16:04 and rises at 08:04. */
function furnished() {
  const plugs = ['Porch', 'Router', 'Pump', 'Iron', 'Heater', 'Fan', 'Freezer'];
  const devices = Object.fromEntries(plugs.map((name) => [name, { on: false }]));
  const home = rig({ at: '2027-01-04T12:00Z', place: LONDON, devices });
  const add = (name: string, state: object, capabilities: object) => home.add(name, state, { capabilities });
  const lamp = add('Lamp', { on: false, brightness: 100 }, { power: true, brightness: true });
  for (const name of ['Hall', 'Stairs']) add(name, { motion: false }, { motion: true });
  add('Door', { contactOpen: false }, { contact: true });
  add('Washer', { on: true, watts: 0 }, { power: true, energy: true });
  const garage = add('Garage', { door: 'closed', doorTarget: 'closed' }, { door: true });
  // The scheduler's look at the clock every few seconds would take most of the test's time.
  (home.rules.engine.scheduler as any).options.watchMs = HOUR;
  return {
    ...home,
    lamp,
    garage,
    /** The writes so far, to the minute. */
    log: () => home.switched.map((line) => line.replace(/:\d\d /, ' ')).join(', '),
    async report(name: string, state: object, thenMs: number) {
      home.registry.find(name).report(state);
      await home.run(thenMs);
    },
    async saveExample(name: string, adapt = (code: string) => code) {
      const views = [];
      for (const code of EXAMPLES.get(name)!) {
        views.push(await home.call('save', { rule: { name, ...JSON.parse(adapt(code)) } }));
      }
      expect(views.flatMap(({ warnings }) => warnings)).toEqual([]);
      return views[0].rule.id as string;
    },
  };
}

type Home = ReturnType<typeof furnished>;

const plans = (ms: number, log: string | RegExp) => async (home: Home, name: string) => {
  await home.saveExample(name);
  await home.run(ms);
  expect(home.log()).toMatch(typeof log === 'string' ? new RegExp(`^${log}$`) : log);
};

const SCENARIOS: Record<string, (home: Home, name: string) => Promise<void>> = {
  'Sunset to bedtime': plans(DAY, '16:04 Porch on, 23:00 Porch off'),
  'Dark mornings and evenings': plans(DAY, '16:04 Porch on, 22:00 Porch off, 06:00 Porch on, 08:04 Porch off'),
  'Sunset, but not too early': plans(DAY, '17:00 Porch on, 23:00 Porch off'),
  'A random time': plans(DAY, /^(21:4[5-9]|21:5\d|22:0\d|22:1[0-5]) Lamp off$/),
  'Holiday lights': plans(7 * DAY, Array(3).fill('17:00 Porch on, 22:00 Porch off').join(', ')),
  'Nightly power cycle': plans(DAY, '04:00 Router off, 04:01 Router on'),
  Pump: plans(50 * MINUTE, '12:00 Pump on, 12:05 Pump off, 12:30 Pump on, 12:35 Pump off'),

  async 'Wake-up light'(home, name) {
    await home.saveExample(name);
    await home.runUntil('2027-01-05T06:30Z');
    await eventually(() => expect(home.effects.part).toBeDefined());
    await home.effects.part;
    await home.run(5 * MINUTE);
    expect(home.lamp.device.showing.brightness).toBeLessThan(70);
    await home.run(6 * MINUTE);
    expect(home.lamp.device.state).toMatchObject({ on: true, brightness: 80 });
  },
  async 'Not tomorrow'(home, name) {
    await home.saveExample('Wake-up light');
    const program = new Command();
    const printed: string[] = [];
    const cli = {
      client: { call: (method: string, params: object) => home.call(method.slice('rules.'.length), params) },
      print: (_json: unknown, lines: string[]) => printed.push(...lines),
    };
    const rules = program.command('rules');
    addBreakCommands((verb) => rules.command(verb).argument('<rule>'), cli as any);
    const words = [...EXAMPLES.get(name)![0].matchAll(/"(.*?)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
    await program.parseAsync(words.slice(1), { from: 'user' });
    expect(printed.slice(1)).toEqual(['  skips: Tue 2027-01-05 06:30:00', '  next: Wed 2027-01-06 06:30:00, set']);
    await home.run(DAY);
    expect(home.log()).toBe('');
  },
  async 'Vacation mode'(home, name) {
    const id = await home.saveExample(name);
    await home.run(DAY);
    expect(home.log()).toBe('');
    const homeSwitch = home.registry.all().find((device) => device.id.includes(id))!;
    await homeSwitch.set({ on: true }, PERSON);
    await home.run(DAY);
    expect(home.log()).toMatch(/^16:4\d Lamp on, (\S+ Lamp off, \S+ Lamp on, ){3,}.*23:30 Lamp off$/);
  },
  async 'Dim if on'(home, name) {
    await home.saveExample(name);
    await home.run(DAY);
    expect(home.log()).toBe('');
    await home.report('Lamp', { on: true }, DAY);
    expect(home.lamp.device.state).toMatchObject({ on: true, brightness: 20 });
  },
  async 'Never left on'(home, name) {
    await home.saveExample(name);
    await home.report('Iron', { on: true }, HOUR);
    expect(home.log()).toBe('12:20 Iron off');
  },
  async 'On for 20 minutes'(home, name) {
    const [, device, length] = /^hearth on (\w+) --for (\w+)$/.exec(EXAMPLES.get(name)![0])!;
    await home.call('switchFor', { device, on: true, seconds: parseDuration(length) });
    await home.run(HOUR);
    expect(home.log()).toBe('12:00 Heater on, 12:20 Heater off');
  },
  async 'Motion light after dark'(home, name) {
    await home.saveExample(name);
    for (let pass = 0; pass < 2; pass++) {
      await home.report('Hall', { motion: true }, MINUTE);
      await home.report('Stairs', { motion: true }, 0);
      await home.report('Hall', { motion: false }, 9 * MINUTE);
      await home.report('Stairs', { motion: false }, 470 * MINUTE);
    }
    expect(home.log()).toBe('20:00 Lamp on, 20:15 Lamp off');
  },
  async 'Light follows door'(home, name) {
    await home.saveExample(name);
    for (const contactOpen of [true, false]) await home.report('Door', { contactOpen }, MINUTE);
    expect(home.log()).toBe('12:00 Lamp on, 12:01 Lamp off');
  },
  async 'Fan runs on'(home, name) {
    await home.saveExample(name);
    for (const on of [true, false]) await home.report('Lamp', { on }, 10 * MINUTE);
    expect(home.log()).toBe('12:00 Fan on, 12:15 Fan off');
  },
  async 'Garage left open'(home, name) {
    await home.saveExample(name);
    await home.report('Garage', { door: 'open', doorTarget: 'open' }, 9 * MINUTE);
    expect(home.garage.writes).toEqual([]);
    await home.run(2 * MINUTE);
    expect(home.garage.writes).toEqual([{ doorTarget: 'closed' }]);
  },
  async 'Washing finished'(home, name) {
    const alert = home.registry.get(alertSensorId(await home.saveExample(name)))!;
    await home.report('Washer', { watts: 500 }, HOUR);
    await home.report('Washer', { watts: 1 }, 4 * MINUTE);
    expect(alert.state.motion).toBe(false);
    await home.run(MINUTE + 1000);
    expect(alert.state.motion).toBe(true);
  },
  async 'Freezer offline'(home, name) {
    const alert = home.registry.get(alertSensorId(await home.saveExample(name)))!;
    home.devices.Freezer.device.markUnavailable('It is unplugged.');
    await home.run(9 * MINUTE);
    expect(alert.state.motion).toBe(false);
    await home.run(MINUTE + 1000);
    expect(alert.state.motion).toBe(true);
  },
  async 'Call a web address'(home, name) {
    const requests: string[] = [];
    const server = createServer((request, response) =>
      response.end(String(requests.push(`${request.method} ${request.url}`))),
    );
    afterThisTest(() => void server.close().closeAllConnections());
    await once(server.listen(0, '127.0.0.1'), 'listening');
    const origin = `http://127.0.0.1:${(server.address() as any).port}`;
    await home.saveExample(name, (code) => code.replace('https://example.com', origin));
    await home.report('Door', { contactOpen: true }, 0);
    await eventually(() => expect(requests).toEqual(['POST /door']));
  },
};

test('the manual has twenty automations, each with a scenario here', () => {
  expect([...EXAMPLES.keys()].sort()).toEqual(Object.keys(SCENARIOS).sort());
  expect(EXAMPLES.size).toBe(20);
});

for (const [name, scenario] of Object.entries(SCENARIOS)) {
  test(`the manual's "${name}"`, () => scenario(furnished(), name));
}

test("the manual's first rules read as it says", async () => {
  const home = furnished();
  for (const name of ['Porch Light', 'Hall Light']) home.add(name);
  home.add('Hall Motion', { motion: false }, { capabilities: { motion: true } });
  await home.call('import', { text: /```json\n(.*?)```/s.exec(MANUAL)![1] });
  const sentences = (await home.call('list')).rules.map(({ sentence }: any) => sentence);
  expect(sentences).toEqual([...MANUAL.matchAll(/^> (.+)$/gm)].map(([, sentence]) => sentence));
});
