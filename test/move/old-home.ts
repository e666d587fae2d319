import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from '@jest/globals';
import { Bridge, BRIDGE_PIN, type BridgeOptions } from '../../dev/harness/bridge.ts';
import { freezeWithPairingIntact } from '../../dev/harness/freeze.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedCrockpot, SimulatedMaker, SimulatedPurifier } from '../../dev/simulators/wemo/appliances.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import {
  SimulatedDimmer,
  SimulatedInsight,
  SimulatedMotion,
  SimulatedPlug,
} from '../../dev/simulators/wemo/switches.ts';
import { RECORDINGS } from '../support/recordings.ts';

export const WITHIN_MS = 240_000;

const homes: (() => unknown)[][] = [];
export async function disposeHomes() {
  await Promise.all(
    homes.splice(0).map(async (stops) => {
      for (const stop of stops) await stop();
    }),
  );
}

export type OldHome = Awaited<ReturnType<typeof oldHome>>;

/**
 * The storage folder that a real plugin left, with its block replaced by Hearth's and kept in a backup of the UI's. Its
 * addresses are moved to loopback. `npm run test:installed` sets HEARTH_INSTALLED_IN, to use another Homebridge.
 */
export async function oldHome(folder: string, options: BridgeOptions = {}) {
  const subnet = `127.${randomInt(1, 255)}.${randomInt(256)}`;
  const source = path.join(RECORDINGS, 'moving', folder);
  const read = (file: string) => readFileSync(path.join(source, file), 'utf8').replaceAll('192.0.2', subnet);
  const oldConfig = JSON.parse(read('config.json'));
  const [oldBlock] = oldConfig.platforms;
  if (oldBlock._bridge) oldBlock._bridge.port = await freePort();

  const bridge = await Bridge.create({
    installedIn: process.env.HEARTH_INSTALLED_IN,
    ...options,
    config: { _bridge: oldBlock._bridge, ...options.config },
    homebridgeArgs: ['-I', ...(options.homebridgeArgs ?? [])],
  });
  const file = (name: string) => path.join(bridge.storage, name);
  const write = (name: string, text: string) => {
    mkdirSync(path.dirname(file(name)), { recursive: true });
    writeFileSync(file(name), text);
  };
  const copy = (each: string) =>
    readdirSync(path.join(source, each)).map((name) => {
      write(`${each}/${name}`, read(`${each}/${name}`));
      return `${each}/${name}`;
    });
  const cache = copy('accessories')[0]!;
  copy('persist');
  const backUp = () => write('backups/config-backups/config.json.1790000000000', JSON.stringify(oldConfig));
  backUp();

  const request = async (url: string, init?: RequestInit) => {
    const port = (bridge.options.config?._bridge as any)?.port ?? bridge.port;
    const headers = { authorization: BRIDGE_PIN, connection: 'close' };
    const text = await (await fetch(`http://127.0.0.1:${port}${url}`, { headers, ...init })).text();
    return text && JSON.parse(text);
  };
  const recorded = JSON.parse(read('listing.json')).filter(({ name }: any) => name !== 'Neighbour');
  const idOf = (name: string, type: string, service?: number) => {
    const { aid, services } = recorded.find((each: any) => each.name === name);
    const iids = services.map(({ characteristics }: any) => characteristics[type]);
    return { aid, iid: service === undefined ? iids.find(Boolean) : iids[service] };
  };

  /** A power cut, for a child bridge too, which would outlive its parent. */
  async function kill() {
    if (!bridge.running) return;
    const parent = bridge.pid!;
    // Or it would start the child again.
    process.kill(parent, 'SIGSTOP');
    const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' }).trim().split('\n');
    const children = table.map((row) => row.trim().split(/\s+/).map(Number)).filter(([, ppid]) => ppid === parent);
    for (const [pid] of bridge.options.config?._bridge ? children : []) {
      await freezeWithPairingIntact({ pid, kill: (signal) => process.kill(pid!, signal) }, bridge.storage);
      process.kill(pid!, 'SIGKILL');
    }
    await bridge.stop('SIGKILL');
  }

  const stops: (() => unknown)[] = [kill, () => bridge.dispose()];
  homes.push(stops);
  const listing = async () =>
    (await eventually(() => request('/accessories'))).accessories.filter(({ aid }: any) => aid !== 1);
  const names = async (): Promise<string[]> =>
    (await listing()).map(({ services }: any) => services[0].characteristics.find((c: any) => c.type === '23').value);

  return {
    ...{ bridge, subnet, oldConfig, oldBlock, cache, recorded, stops, file, write, backUp, kill, listing, names },

    /** Every recorded aid and iid is on the bridge and of the same type, and no name is there twice. */
    async expectIdentities(accessories = recorded) {
      const flat = (list: any[], characteristicsOf: (service: any) => [string, unknown][]) =>
        list.flatMap(({ aid, services }) =>
          services.flatMap((service: any) =>
            characteristicsOf(service).map(([type, iid]) => `${aid} ${service.type}@${service.iid} ${type}@${iid}`),
          ),
        );
      const seen = flat(await listing(), (service) => service.characteristics.map((c: any) => [c.type, c.iid]));
      const wanted = flat(accessories, (service) => Object.entries(service.characteristics));
      expect(wanted.filter((each) => !seen.includes(each))).toEqual([]);
      const all = await names();
      expect(all).toEqual([...new Set(all)]);
    },

    /** By the old aid and iid, as a scene in Home would. Resolves with HAP's status. */
    async set(name: string, type: string, value: unknown, service?: number): Promise<number> {
      const body = JSON.stringify({ characteristics: [{ ...idOf(name, type, service), value }] });
      return (await request('/characteristics', { method: 'PUT', body })).characteristics?.[0].status ?? 0;
    },

    async get(name: string, type: string) {
      const { aid, iid } = idOf(name, type);
      const [{ value, status }] = (await request(`/characteristics?id=${aid}.${iid}`)).characteristics;
      return status || value;
    },

    async untilResponding(...wanted: string[]) {
      await eventually(async () => {
        const devices = await bridge.control.call('devices.list', {});
        expect(devices.filter(({ available }) => available).map(({ name }) => name)).toEqual(
          expect.arrayContaining(wanted),
        );
      }, 60_000);
    },
  };
}

/** The Wemos of the recorded homes, at their cached addresses. They are not started. */
export function wemosOf({ subnet, stops }: OldHome) {
  const at = (name: string, serial: string, host: number) => ({
    name,
    serial: `229999${serial}`,
    host: `${subnet}.${host}`,
  });
  const wemos = {
    desk: new SimulatedPlug(at('Desk Plug', 'K0100A01', 10)),
    fan: new SimulatedPlug(at('Fan Plug', 'K0100A02', 11)),
    filter: new SimulatedPlug(at('Filter Plug', 'K0100A03', 12)),
    dimmer: new SimulatedDimmer(at('Dining Dimmer', 'K1500A05', 14)),
    washer: new SimulatedInsight(at('Washer', 'K1200A06', 15)),
    dryer: new SimulatedInsight(at('Dryer', 'K1200A07', 16)),
    gate: new SimulatedMaker(at('Gate', 'S0000A08', 17)),
    garage: new SimulatedMaker(at('Garage', 'S0000A09', 18)),
    link: new SimulatedLink(at('Link', 'B0100A10', 19)),
    stew: new SimulatedCrockpot(at('Stew', 'S0000A11', 20)),
    motion: new SimulatedMotion(at('Landing Motion', 'L1100A13', 22)),
    purifier: new SimulatedPurifier(at('Purifier', 'S0000A15', 24)),
    ignored: new SimulatedPlug(at('Ignored Plug', 'K0100A17', 26)),
  };
  const bulb = Object.assign(wemos.link.pair('RGBW Light', { color: true }), { id: 'F0D1B80000000002' });
  const grouped = wemos.link.pair('Grouped Bulb');
  wemos.link.group('Testing Group', [grouped]);
  const all = Object.values(wemos);
  const commands: string[] = [];
  for (const wemo of all) wemo.onRequest = ({ action }) => action?.startsWith('Set') && commands.push(action);
  stops.push(...all.map((wemo) => () => wemo.stop()));
  return { ...wemos, all, bulb, grouped, commands };
}

/** A stand-in that keeps its cached accessories, as the real plugin would. */
export function installStandIn({ bridge }: OldHome, name: string, alias: string) {
  const folder = path.join(bridge.pluginFolder, name);
  mkdirSync(folder);
  const manifest = { name, version: '7.0.0', keywords: ['homebridge-plugin'], engines: { homebridge: '*' } };
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify(manifest));
  const code = `module.exports = (api) => api.registerPlatform('${name}', '${alias}', class { configureAccessory() {} });`;
  writeFileSync(path.join(folder, 'index.js'), code);
  return folder;
}
