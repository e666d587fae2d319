import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { type Browser, type BrowserContextOptions, chromium, type Frame, type Page } from 'playwright-core';
import { builtFile } from '../../src/support/package-info.ts';
import type { HomebridgeUi } from './ui.ts';

const BROWSERS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const ACTION_WITHIN_MS = 30_000;

export const DESKTOP = { width: 1200, height: 900 };
export const PHONE = { width: 390, height: 844 };

/** `$CHROMIUM`, or the first Chromium on the PATH. */
export function findChromium(): string | undefined {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const candidates = BROWSERS.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.CHROMIUM ?? candidates.find((file) => existsSync(file));
}

export function launchBrowser(): Promise<Browser> {
  const executablePath = findChromium();
  if (executablePath === undefined) throw new Error('Chromium is not on the PATH; install it, or set CHROMIUM.');
  // The Homebridge UI fetches icons from the internet; here no name resolves.
  const offline = ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic', ...offline] });
}

export interface Tab {
  page: Page;
  /** Uncaught errors of Hearth's own scripts. */
  errors: string[];
}

/** A tab with its own profile. `colorScheme` picks the Homebridge UI's theme. */
export async function newTab(browser: Browser, options: BrowserContextOptions = {}): Promise<Tab> {
  const page = await browser.newPage({ viewport: DESKTOP, locale: 'en-GB', reducedMotion: 'reduce', ...options });
  page.setDefaultTimeout(ACTION_WITHIN_MS);
  const errors: string[] = [];
  page.on('pageerror', ({ message, stack = '' }) => {
    if (!/\/(chunk|main|polyfills)-[A-Z\d]{8}\.js/.test(stack)) errors.push(stack || message);
  });
  return { page, errors };
}

/** Opens Hearth's settings as a user does, and returns the frame that holds them. */
export async function openSettings(page: Page, ui: HomebridgeUi): Promise<Frame> {
  const iframe = page.locator('.modal iframe');
  // Closing the window is much quicker than loading the Homebridge UI again.
  if (page.url().startsWith(`${ui.url}/`) && (await iframe.isVisible())) {
    await page.locator('.modal-header .btn-close').click();
  } else await page.goto(`${ui.url}/plugins`);
  await iframe.waitFor({ state: 'detached' });
  const card = page.locator('app-plugin-card').filter({ hasText: 'homebridge-hearth' });
  await card.locator('[ngbdropdowntoggle]').click();
  await card.getByText('Plugin Config').click();
  await iframe.contentFrame().locator('.hearth').waitFor();
  const frame = await (await iframe.elementHandle()).contentFrame();
  if (!frame) throw new Error('The settings page did not open.');
  return frame;
}

/** The settings page's script, as it was last built. */
export function pageScript(): Buffer {
  const folder = builtFile('homebridge-ui/public');
  return readFileSync(path.join(folder, readdirSync(folder).find((name) => /^page-.*\.js$/.test(name)) ?? 'page.js'));
}

/** Presses the Homebridge UI's own Save button. */
export async function saveSettings(page: Page): Promise<void> {
  await page.locator('.modal-footer').getByRole('button', { name: 'Save' }).click();
}
