import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { Browser, Frame } from 'playwright-core';
import { startDemo } from '../demo/home.ts';
import { Bridge, PROJECT_ROOT } from '../harness/bridge.ts';
import { launchBrowser, newTab, openSettings } from '../harness/browser.ts';
import { inPrivateNetwork } from '../harness/private-network.ts';
import { HomebridgeUi } from '../harness/ui.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import { SimulatedDimmer, SimulatedLightSwitch, SimulatedMotion, SimulatedPlug } from '../simulators/wemo/switches.ts';

// Makes the pictures in docs/images from simulated homes. Build first. Name `demo` or `first` to make only that set.
// With pngquant on the PATH they are a third of the size.

const FOLDER = path.join(PROJECT_ROOT, 'docs/images');
const MARGIN = 16;

interface Picture {
  name: string;
  colorScheme?: 'dark';
  /** The picture ends above this element. */
  endsAt?: string;
  arrange: (frame: Frame) => Promise<void>;
}

const DEMO_PICTURES: Picture[] = [
  {
    name: 'devices',
    colorScheme: 'dark',
    endsAt: 'h2:text("Sensors")',
    arrange: (frame) => frame.getByText('kWh today').first().waitFor(),
  },
  {
    name: 'week',
    async arrange(frame) {
      await frame.getByRole('tab', { name: 'Rules' }).click();
      await frame.getByRole('tab', { name: 'Week' }).click();
      await frame.getByLabel('Device', { exact: true }).selectOption('All devices');
    },
  },
  {
    name: 'energy',
    async arrange(frame) {
      await frame.getByRole('tab', { name: 'Energy' }).click();
      await frame.locator('.h-chart canvas').waitFor();
    },
  },
  {
    name: 'effects',
    colorScheme: 'dark',
    endsAt: 'button:has-text("Save a look")',
    async arrange(frame) {
      await frame.getByRole('tab', { name: 'Effects' }).click();
      await frame.getByRole('button', { name: /^Rainbow/ }).waitFor();
    },
  },
];

/** The clicks of docs/first-steps.md. Each picture goes on from the one before. */
const FIRST_PICTURES: Picture[] = [
  { name: 'first-devices', arrange: (frame) => frame.getByRole('switch', { name: 'Porch Light' }).waitFor() },
  {
    name: 'first-add',
    async arrange(frame) {
      await press(frame, 'Add a device');
      await frame.getByText('1 new device').waitFor();
    },
  },
  {
    name: 'first-rule',
    async arrange(frame) {
      await frame.getByRole('tab', { name: 'Rules' }).click();
      await beginRule(frame, 'Porch light', 'Porch Light', 'Porch light on at sunset, off at 23:00');
      await frame.getByLabel('Search for your city').fill('London');
      await press(frame, /^London .*United Kingdom/);
      await frame.getByRole('list', { name: 'Next firings' }).waitFor();
    },
  },
  {
    name: 'first-rules-list',
    async arrange(frame) {
      await press(frame, 'Save rule');
      await beginRule(frame, 'Off after a while', 'Heater', 'Heater off after 1 hour');
      await frame.getByLabel('Off after', { exact: true }).fill('1 hour');
      await press(frame, 'Save rule');
      await beginRule(frame, 'Motion light', 'Hall Light', 'Hall light on motion');
      await press(frame, 'Save rule');
      await frame.getByText('3 rules').waitFor();
    },
  },
];

const stops: (() => unknown)[] = [];

function press(frame: Frame, name: string | RegExp): Promise<void> {
  return frame.getByRole('button', { name, exact: true }).click();
}

async function beginRule(frame: Frame, recipe: string, device: string, name: string): Promise<void> {
  await press(frame, 'New rule');
  await frame.getByRole('radio', { name: recipe, exact: true }).check();
  await frame.getByRole('checkbox', { name: device, exact: true }).check();
  await frame.getByLabel('Name', { exact: true }).fill(name);
}

async function startDemoHome(): Promise<Bridge> {
  const { bridge, stop } = await startDemo();
  stops.push(stop);
  const { control } = bridge;
  await control.call('devices.set', { device: 'Reading Lamp', state: { hue: 195, saturation: 70, brightness: 45 } });
  await control.call('devices.set', { device: 'Floor Lamp', state: { on: true } });
  await control.call('effects.play', { devices: ['Shelf Strip'], effect: { mode: 'rainbow' } });
  return bridge;
}

/** A few Wemos, a strip that has not been added, no rules and no location. */
async function startNewHome(): Promise<Bridge> {
  const air = await VirtualRadio.start();
  const wemos = [
    new SimulatedLightSwitch({ name: 'Porch Light' }),
    Object.assign(new SimulatedDimmer({ name: 'Hall Light' }), { on: true }),
    new SimulatedPlug({ name: 'Heater' }),
    new SimulatedMotion({ name: 'Hall Motion' }),
  ];
  stops.push(() => Promise.all([air, ...wemos].map((each) => each.stop())));
  await Promise.all(wemos.map((wemo) => wemo.start()));
  await SimulatedStrip.add(air, { address: '72:16:03:00:11:22', name: 'QHM-1122' });
  const config = { wemo: { discovery: inPrivateNetwork, hosts: wemos.map(({ address }) => address) } };
  const bridge = await Bridge.start({ config, env: { ...air.env, TZ: 'Europe/London' } });
  stops.push(() => bridge.dispose());
  return bridge;
}

async function take(frame: Frame, { name, endsAt }: Picture): Promise<void> {
  const page = frame.page();
  await page.mouse.move(0, 0);
  const content = frame.locator('.hearth');
  // This waits until the host has fitted the frame to its content.
  await content.screenshot();
  const box = await content.boundingBox();
  if (!box) throw new Error(`The ${name} screen is not in view.`);
  const end = endsAt === undefined ? null : await frame.locator(endsAt).boundingBox();
  const bottom = end ? end.y : box.y + box.height;
  const clip = { x: box.x - MARGIN, y: box.y - MARGIN, width: box.width + 2 * MARGIN, height: bottom - box.y + MARGIN };
  const file = path.join(FOLDER, `${name}.png`);
  await page.screenshot({ path: file, clip });
  spawnSync('pngquant', ['--force', '--strip', '--output', file, file]);
  console.log(`docs/images/${name}.png`);
}

async function takeAll(browser: Browser, bridge: Bridge, pictures: Picture[]): Promise<void> {
  const ui = await HomebridgeUi.start(bridge);
  stops.push(() => ui.stop());
  const { page } = await newTab(browser, { viewport: { width: 1200, height: 2400 } });
  const frame = await openSettings(page, ui);
  // A bare Linux falls back on a font far wider than any that users see.
  await frame.addStyleTag({ content: '.hearth { font-family: Helvetica, Arial, "Liberation Sans", sans-serif }' });
  for (const picture of pictures) {
    await page.emulateMedia({ colorScheme: picture.colorScheme ?? 'light' });
    await picture.arrange(frame);
    await take(frame, picture);
  }
  await page.close();
}

mkdirSync(FOLDER, { recursive: true });
try {
  const browser = await launchBrowser();
  stops.push(() => browser.close());
  const only = process.argv[2];
  if (only !== 'demo') await takeAll(browser, await startNewHome(), FIRST_PICTURES);
  if (only !== 'first') await takeAll(browser, await startDemoHome(), DEMO_PICTURES);
} finally {
  for (const stop of stops.reverse()) await stop();
}
