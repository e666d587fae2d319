import { mkdirSync } from 'node:fs';
import path from 'node:path';
import type { Browser, Frame } from 'playwright-core';
import { startDemo } from '../demo/home.ts';
import { PROJECT_ROOT } from '../harness/bridge.ts';
import { launchBrowser, newTab, openSettings } from '../harness/browser.ts';
import { HomebridgeUi } from '../harness/ui.ts';

// Makes the pictures in docs/images from the demo's home. Build first. Name some to make only those.

const FOLDER = path.join(PROJECT_ROOT, 'docs/images');
const MARGIN = 16;

interface Picture {
  name: string;
  colorScheme: 'light' | 'dark';
  /** The picture ends above this element. */
  endsAt?: string;
  arrange: (frame: Frame) => Promise<void>;
}

const PICTURES: Picture[] = [
  {
    name: 'devices',
    colorScheme: 'dark',
    endsAt: 'h2:text("Sensors")',
    arrange: (frame) => frame.getByText('kWh today').first().waitFor(),
  },
  {
    name: 'week',
    colorScheme: 'light',
    async arrange(frame) {
      await frame.getByRole('tab', { name: 'Rules' }).click();
      await frame.getByRole('tab', { name: 'Week' }).click();
      await frame.getByLabel('Device', { exact: true }).selectOption('All devices');
    },
  },
  {
    name: 'energy',
    colorScheme: 'light',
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

async function take(
  browser: Browser,
  ui: HomebridgeUi,
  { name, colorScheme, endsAt, arrange }: Picture,
): Promise<void> {
  const { page } = await newTab(browser, { colorScheme, viewport: { width: 1200, height: 2400 } });
  const frame = await openSettings(page, ui);
  // A bare Linux falls back on a font far wider than any that users see.
  await frame.addStyleTag({ content: '.hearth { font-family: Helvetica, Arial, "Liberation Sans", sans-serif }' });
  await arrange(frame);
  await page.mouse.move(0, 0);
  const content = frame.locator('.hearth');
  // This waits until the host has fitted the frame to its content.
  await content.screenshot();
  const box = await content.boundingBox();
  if (!box) throw new Error(`The ${name} screen is not in view.`);
  const end = endsAt === undefined ? null : await frame.locator(endsAt).boundingBox();
  const bottom = end ? end.y : box.y + box.height;
  const clip = { x: box.x - MARGIN, y: box.y - MARGIN, width: box.width + 2 * MARGIN, height: bottom - box.y + MARGIN };
  await page.screenshot({ path: path.join(FOLDER, `${name}.png`), clip });
  await page.close();
  console.log(`docs/images/${name}.png`);
}

mkdirSync(FOLDER, { recursive: true });
const demo = await startDemo();
const stops = [demo.stop];
try {
  const { control } = demo.bridge;
  await control.call('devices.set', { device: 'Reading Lamp', state: { hue: 195, saturation: 70, brightness: 45 } });
  await control.call('devices.set', { device: 'Floor Lamp', state: { on: true } });
  await control.call('effects.play', { devices: ['Shelf Strip'], effect: { mode: 'rainbow' } });
  const ui = await HomebridgeUi.start(demo.bridge);
  stops.push(() => ui.stop());
  const browser = await launchBrowser();
  stops.push(() => browser.close());
  const named = process.argv.slice(2);
  for (const picture of PICTURES) {
    if (named.length === 0 || named.includes(picture.name)) await take(browser, ui, picture);
  }
} finally {
  for (const stop of stops.reverse()) await stop();
}
