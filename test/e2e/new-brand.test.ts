import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bridge, PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { launchBrowser, newTab, openSettings } from '../../dev/harness/browser.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { describeInBrowser, SET_UP_WITHIN_MS, user } from '../page/browsing.ts';
import { afterThisTest } from '../support/home.ts';

const requests: string[] = [];
let unplugged = false;
const plug = createServer((request, response) => {
  requests.push(`${request.method} ${request.url}`);
  if (unplugged) response.destroy();
  else response.end();
});
let bridge: Bridge;

/** Builds a copy of the project with the example of docs/development/architecture.md added. */
async function buildExample(folder: string) {
  for (const name of ['src', 'homebridge-ui', 'dev/scripts', 'package.json', 'tsconfig.json', 'config.schema.json']) {
    cpSync(path.join(PROJECT_ROOT, name), path.join(folder, name), { recursive: true });
  }
  symlinkSync(path.join(PROJECT_ROOT, 'node_modules'), path.join(folder, 'node_modules'));
  const example = readFileSync('docs/development/architecture.md', 'utf8').matchAll(
    /```ts\n\/\/ (src\/\S+)\n(.*?)```/gs,
  );
  for (const [, file, code] of example) {
    mkdirSync(path.dirname(path.join(folder, file!)), { recursive: true });
    appendFileSync(path.join(folder, file!), code!);
  }
  await promisify(execFile)(process.execPath, ['dev/scripts/build.ts'], { cwd: folder });
}

beforeAll(async () => {
  await once(plug.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(plug.address() as any).port}`;
  bridge = await Bridge.create({ config: { acme: [{ serial: 'A1', name: 'Fan', url }] } });
  const plugin = path.join(bridge.pluginFolder, 'homebridge-hearth');
  rmSync(plugin);
  await buildExample(plugin);
  await bridge.start();
}, SET_UP_WITHIN_MS);

afterAll(async () => {
  await bridge.dispose();
  plug.close();
});

test("the manual's new brand is in Home, the command line and rules", async () => {
  const home = await bridge.controller();
  expect(await home.write({ [await eventually(() => home.find('Fan', 'On'))]: true })).toBe(0);
  expect((await bridge.hearth('off', 'Fan')).stdout).toBe('Fan is off.\n');
  const rule: any = { name: 'Noon', type: 'schedule', targets: ['Fan'], start: '12:00', enabled: false };
  await bridge.control.call('rules.save', { rule });
  await bridge.control.call('rules.run', { rule: 'Noon' });
  expect(requests).toEqual(['PUT /on', 'PUT /off', 'PUT /on']);
});

test("the manual's new brand says so when its plug does not answer", async () => {
  unplugged = true;
  afterThisTest(() => (unplugged = false));
  expect((await bridge.hearth('on', 'Fan')).stderr).toMatch(/^Fan does not answer; check/);
});

describeInBrowser('in a browser', () => {
  test(
    "the manual's new brand is on the settings page",
    async () => {
      await bridge.control.call('devices.set', { device: 'Fan', state: { on: false } });
      const ui = await HomebridgeUi.start(bridge);
      afterThisTest(() => ui.stop());
      const browser = await launchBrowser();
      afterThisTest(() => browser.close());
      const you = user(await openSettings((await newTab(browser)).page, ui));
      await you.role('switch', 'Fan').click();
      await eventually(() => expect(requests.at(-1)).toBe('PUT /on'));
    },
    SET_UP_WITHIN_MS,
  );
});
