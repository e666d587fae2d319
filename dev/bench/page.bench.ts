import { gzipSync } from 'node:zlib';
import type { Frame } from 'playwright-core';
import { Bridge } from '../harness/bridge.ts';
import { launchBrowser, newTab, openSettings, pageScript } from '../harness/browser.ts';
import { HomebridgeUi } from '../harness/ui.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedDimmer, SimulatedPlug, type SimulatedSwitch } from '../simulators/wemo/switches.ts';
import { type Benchmark, median, percentile } from './measure.ts';

const DEVICES = 149;
const RULES = 200;
const REPEATS = 9;
/** What still feels immediate. */
const RESPONSE_MS = 100;

/** Runs `script` in the page, and times it until the frame after it has been drawn. */
function timeUntilDrawn(frame: Frame, script: string): Promise<number> {
  return frame.evaluate(`(async () => {
    const start = performance.now();
    ${script};
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
  })()`);
}

async function medianOf(frame: Frame, prepare: string, script: string): Promise<number> {
  const samples: number[] = [];
  for (let turn = 0; turn < REPEATS; turn++) {
    await timeUntilDrawn(frame, prepare);
    samples.push(await timeUntilDrawn(frame, script));
  }
  return median(samples);
}

const showTab = (index: number): string => `document.querySelectorAll('.h-tabs button')[${index}].click()`;

const search = (text: string): string => `{
  const box = document.querySelector('[role=tabpanel]:not([hidden]) [type=search]');
  box.value = '${text}';
  box.dispatchEvent(new Event('input'));
}`;

/** The gaps between frames while every device is switched at its own button. */
async function frameGapsInAStorm(frame: Frame, wemos: SimulatedSwitch[]): Promise<number[]> {
  await frame.evaluate(`{
    window.frameTimes = [];
    const note = () => { frameTimes.push(performance.now()); requestAnimationFrame(note); };
    requestAnimationFrame(note);
  }`);
  await Promise.all(wemos.map((wemo) => wemo.press()));
  await frame.waitForFunction(`document.querySelectorAll('.h-card [aria-checked=true]').length === ${wemos.length}`);
  // The frame that draws the last change ends only when the next begins.
  for (let turn = 0; turn < 3; turn++) await timeUntilDrawn(frame, '');
  const times = await frame.evaluate<number[]>('frameTimes');
  return times.slice(1).map((time, index) => time - (times[index] ?? time));
}

async function furnish({ control }: Bridge, wemos: SimulatedSwitch[]): Promise<void> {
  await eventually(async () => {
    const responding = (await control.call('devices.list', {})).filter(({ available }) => available);
    if (responding.length < DEVICES) throw new Error(`Only ${responding.length} devices respond.`);
  }, 120_000);
  // Half a day away, so that none fires during the measurements.
  const hour = (new Date().getUTCHours() + 12) % 24;
  const rules = Array.from({ length: RULES }, (_, index) => ({
    name: `Rule ${index + 1}`,
    type: 'schedule',
    targets: [{ id: wemos[index % DEVICES]?.id }],
    start: `${hour}:${String(index % 60).padStart(2, '0')}`,
  }));
  await control.call('rules.import', { text: JSON.stringify({ rules }) });
}

export const run: Benchmark = async (report) => {
  report({ name: "The page's script, gzipped", value: gzipSync(pageScript()).length / 1000, unit: 'kB', atMost: 100 });

  const wemos = Array.from(
    { length: DEVICES },
    (_, index) => new (index % 2 ? SimulatedDimmer : SimulatedPlug)({ name: `Device ${index + 1}` }),
  );
  const stops: (() => Promise<unknown>)[] = wemos.map((wemo) => () => wemo.stop());
  try {
    await Promise.all(wemos.map((wemo) => wemo.start()));
    const config = { location: { timeZone: 'UTC' }, wemo: { hosts: wemos.map(({ address }) => address) } };
    const bridge = await Bridge.start({ config });
    stops.push(() => bridge.dispose());
    await furnish(bridge, wemos);
    const ui = await HomebridgeUi.start(bridge);
    stops.push(() => ui.stop());
    const browser = await launchBrowser();
    stops.push(() => browser.close());

    const frame = await openSettings((await newTab(browser)).page, ui);
    const loaded = await frame.waitForFunction(
      `document.querySelectorAll('.h-card').length === ${DEVICES} && performance.now()`,
    );
    report({ name: `From loading the frame to ${DEVICES} cards`, value: Number(await loaded.jsonValue()), unit: 'ms' });
    await frame.getByRole('tab', { name: 'Rules' }).click();
    await frame.getByPlaceholder(`Search ${RULES} rules`).waitFor();

    const steps: [name: string, prepare: string, script: string][] = [
      [`Showing the tab with ${RULES} rules`, showTab(0), showTab(1)],
      [`A key in the search of ${RULES} rules`, search(''), search('2')],
      [`Showing the tab with ${DEVICES} cards`, showTab(1), showTab(0)],
      [`A key in the search of ${DEVICES} devices`, search(''), search('2')],
      [`Clearing that search`, search('2'), search('')],
    ];
    for (const [name, prepare, script] of steps) {
      report({ name, value: await medianOf(frame, prepare, script), unit: 'ms', atMost: RESPONSE_MS });
    }
    const gaps = await frameGapsInAStorm(frame, wemos);
    const name = `Longest frame while all ${DEVICES} devices change at once`;
    report({ name, value: percentile(gaps, 1), unit: 'ms', atMost: RESPONSE_MS });
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
};
