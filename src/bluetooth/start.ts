import * as z from 'zod';
import { adapterFindings } from './adapter-findings.ts';
import type { BluetoothApi, NearbyDevice } from './api.ts';
import { type Call, method, type Methods } from '../control/method.ts';
import type { Registry } from '../devices/registry.ts';
import { MODULES } from '../host/module-list.ts';
import { type BluetoothBrand, loadBrands } from './brands.ts';
import { bluetoothAddress } from '../support/bluetooth-address.ts';
import type { Finding } from '../support/finding.ts';
import type { Advertisement, Radio } from '../transports/bluetooth/radio.ts';
import { SupervisedRadio } from '../transports/bluetooth/supervised-radio.ts';
import type { ModuleContext, Started } from '../host/module.ts';
import { inspect } from './inspect.ts';

export interface StartedBluetooth extends Started {
  radio: Radio;
}

/** Beyond this, as in a crowd of phones, only devices that Hearth recognises are listed. */
const MOST_UNKNOWN = 200;

const scanParams = z.object({ seconds: z.number().min(0.1).max(60).default(8), address: bluetoothAddress.optional() });

const proxyParams = z.object({ host: z.string().max(500), key: z.string().max(500).optional() });

export async function start({ config, registry, scope }: ModuleContext): Promise<StartedBluetooth> {
  const { proxies: listed = [], ...settings } = config.bluetooth;
  const optional = listed.length > 0 && settings.adapter === undefined && settings.binding === undefined;
  const adapter = new SupervisedRadio({ scope, env: process.env, ...settings, optional });
  const proxies =
    listed.length > 0
      ? new (await import('./proxies.ts')).Proxies({
          scope,
          adapter,
          proxies: listed,
          idleSeconds: settings.idleSeconds,
        })
      : undefined;
  const radio = proxies?.radio ?? adapter;
  const methods: Methods<BluetoothApi> = {
    'bluetooth.scan': method(scanParams, (params, call) => scan(radio, registry, params, call)),
    'bluetooth.inspect': method(z.object({ address: bluetoothAddress }), ({ address }, { signal }) =>
      inspect(radio, address, signal),
    ),
    'bluetooth.status': method(
      z.object({}),
      () => proxies?.status(registry) ?? { ...adapter.status, ...adapter.usage },
    ),
    'bluetooth.testProxy': method(proxyParams, async (entry, { signal }) =>
      (await import('./proxies.ts')).testProxy(scope, entry, signal),
    ),
  };
  const checkAll = async (): Promise<Finding[]> => {
    const [ofAdapter, ofProxies] = await Promise.all([check(adapter, registry), proxies?.check() ?? []]);
    return [...ofAdapter, ...adapterFindings(adapter.health), ...ofProxies];
  };
  return { radio, methods, check: checkAll };
}

async function scan(
  radio: Radio & Pick<SupervisedRadio, 'check'>,
  registry: Registry,
  { seconds, address }: z.output<typeof scanParams>,
  { signal, update }: Call<NearbyDevice>,
): Promise<NearbyDevice[]> {
  const brands = await loadBrands();
  const heard = new Map<string, { advertisement: Advertisement; nearby: NearbyDevice }>();
  const note = (latest: Advertisement): boolean => {
    const before = heard.get(latest.address);
    // Some packets lack the name or the manufacturer data.
    const { name = before?.advertisement.name, manufacturerData = before?.advertisement.manufacturerData } = latest;
    const advertisement = { ...latest, name, manufacturerData };
    const nearby = describe(advertisement, brands, registry);
    if (address !== undefined && nearby.address !== address) return false;
    if (nearby.kind === 'unknown' && (before ? before.nearby.kind !== 'unknown' : heard.size >= MOST_UNKNOWN)) {
      return false;
    }
    heard.set(latest.address, { advertisement, nearby });
    if (JSON.stringify({ ...before?.nearby, rssi: nearby.rssi }) !== JSON.stringify(nearby)) update(nearby);
    return address !== undefined;
  };
  await radio.check(signal);
  await radio.find(note, { withinMs: seconds * 1000, signal });
  return [...heard.values()]
    .map(({ nearby }) => nearby)
    .sort((a, b) => Number(a.kind === 'unknown') - Number(b.kind === 'unknown') || b.rssi - a.rssi);
}

function describe(advertisement: Advertisement, brands: BluetoothBrand[], registry: Registry): NearbyDevice {
  const identity = brands.map(({ identify }) => identify(advertisement)).find(Boolean);
  const address = identity?.address ?? advertisement.address;
  const device = registry.list().find(({ descriptor }) => descriptor.info.address === address);
  return {
    address,
    name: advertisement.name,
    rssi: advertisement.rssi,
    kind: identity?.kind ?? 'unknown',
    description: identity?.description ?? 'Unknown device',
    provisioned: identity?.provisioned,
    device: device && { id: device.id, name: device.name },
  };
}

async function check(radio: SupervisedRadio, registry: Registry): Promise<Finding[]> {
  // A failure is reported from the radio's status.
  await radio.check().catch(() => undefined);
  const { status, usage } = radio;
  if (radio.absent) {
    return [{ check: 'Bluetooth', status: 'ok', message: 'There is no adapter; the proxies are used.' }];
  }
  if (status.state === 'unavailable') {
    const { message, remedy } = status;
    // A scan starts the radio, also in a home that has no use for it.
    const needed = MODULES.some(({ bluetooth, driver = '' }) => bluetooth && registry.ofDriver(driver).length > 0);
    return [
      {
        check: 'Bluetooth',
        status: needed ? 'problem' : 'ok',
        message: needed ? message : `Not in use. ${message}`,
        remedy,
      },
    ];
  }
  if (status.state !== 'ready') {
    const remedy = 'Run "hearth doctor" again in a moment.';
    return [{ check: 'Bluetooth', status: 'warning', message: 'The radio is still starting.', remedy }];
  }
  const message = `The adapter is on, with ${usage.links} of ${usage.maxLinks} connections in use.`;
  return [{ check: 'Bluetooth', status: 'ok', message }];
}
