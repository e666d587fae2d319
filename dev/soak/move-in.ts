import { mkdirSync, readFileSync, rmSync, watch, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { Bridge } from '../harness/bridge.ts';
import type { SeenAccessory } from '../harness/controller.ts';
import { eventually } from '../harness/wait.ts';
import { SimulatedDimmer, type SimulatedSwitch } from '../simulators/wemo/switches.ts';
import type { Dice } from './dice.ts';
import type { FormerAccessory } from './former-plugin.ts';
import type { Tally } from './tally.ts';

/** A take-over changes Homebridge's cache and its copy about this often. */
const CACHE_CHANGES = 12;
const FORMER_PLUGINS = { 'homebridge-wemo': 'Wemo', 'homebridge-mqtt': 'mqtt' };

/** Runs Homebridge with stand-ins for the former plugins, and then uninstalls them. Resolves with what Home saw. */
export async function liveWithFormerPlugins(
  bridge: Bridge,
  wemos: SimulatedSwitch[],
  relays: string[],
): Promise<SeenAccessory[]> {
  const folders = Object.entries(FORMER_PLUGINS).map(([name, alias]) => install(bridge, name, alias));
  const otherPlatforms = [
    { platform: 'Wemo', accessories: wemos.map(wemoAccessory) },
    { platform: 'mqtt', accessories: relays.map(mqttAccessory) },
  ];
  const { options } = bridge;
  bridge.options = { ...options, config: null, matter: undefined, otherPlatforms };
  await bridge.start();
  const controller = await bridge.controller();
  const seen = await eventually(async () => {
    const accessories = await controller.accessories();
    const cache = readFileSync(path.join(bridge.storage, 'accessories/cachedAccessories'), 'utf8');
    const counts = [accessories.length, (JSON.parse(cache) as unknown[]).length];
    if (counts.some((count) => count !== wemos.length + relays.length)) throw new Error('The stand-ins did not start.');
    return accessories;
  });
  await bridge.stop('SIGKILL');
  for (const folder of folders) rmSync(folder, { recursive: true });
  bridge.options = options;
  return seen;
}

/** Starts Hearth and kills it as it takes over. Matter is left off, so that its first start is a whole one. */
export async function interruptTakeOver(bridge: Bridge, dice: Dice, tally: Tally): Promise<void> {
  const { options } = bridge;
  bridge.options = { ...options, matter: undefined };
  const watcher = watch(path.join(bridge.storage, 'accessories'));
  let left = 1 + dice.below(CACHE_CHANGES);
  tally.note(`Homebridge is to be killed at change ${left} of its cache`);
  const changed = new Promise<void>((resolve) => watcher.on('change', () => --left === 0 && resolve()));
  const started = bridge.start();
  await Promise.race([changed, started]);
  watcher.close();
  await bridge.stop('SIGKILL');
  await started.catch(() => undefined);
  tally.count(`Homebridge is killed ${left > 0 ? 'just after' : 'during'} the take-over`);
  bridge.options = options;
}

function install({ pluginFolder }: Bridge, name: string, alias: string): string {
  const folder = path.join(pluginFolder, name);
  const manifest = { name, version: '7.0.0', keywords: ['homebridge-plugin'], engines: { homebridge: '*' } };
  const source = JSON.stringify(new URL('former-plugin.ts', import.meta.url).href);
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ ...manifest, type: 'module', main: 'index.js' }));
  writeFileSync(
    path.join(folder, 'index.js'),
    `import { formerPlugin } from ${source}; export default formerPlugin('${name}', '${alias}');`,
  );
  return folder;
}

function wemoAccessory(wemo: SimulatedSwitch): FormerAccessory {
  const { name, udn, serial: serialNumber, host: ipAddress, port } = wemo;
  const service = wemo instanceof SimulatedDimmer ? 'Lightbulb' : 'Outlet';
  return { name, key: udn, service, context: { udn, serialNumber, ipAddress, port } };
}

function mqttAccessory(name: string): FormerAccessory {
  return { name, key: name, service: 'Switch', subtype: name, context: { service_types: { [name]: 'Switch' } } };
}
