import type { Registry } from '../devices/registry.ts';
import { HearthError } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { parseHostAddress } from '../support/host-address.ts';
import type { Scope } from '../support/scope.ts';
import { AdapterSource } from '../transports/bluetooth/adapter-source.ts';
import { RadioPool } from '../transports/bluetooth/radio-pool.ts';
import type { Source } from '../transports/bluetooth/source.ts';
import type { SupervisedRadio } from '../transports/bluetooth/supervised-radio.ts';
import { askProxy } from '../transports/esphome/connection.ts';
import { onlyListens, ProxyError } from '../transports/esphome/faults.ts';
import { DEFAULT_PORT, FEATURE } from '../transports/esphome/messages.ts';
import { ProxySource } from '../transports/esphome/proxy-source.ts';
import type { BluetoothSource, BluetoothStatus, ProxyEntry, ProxyTest } from './api.ts';

export interface ProxiesOptions {
  scope: Scope;
  adapter: SupervisedRadio;
  proxies: readonly ProxyEntry[];
  idleSeconds: number;
}

/** The listed proxies and the adapter, as one radio. It is loaded only in a home that lists a proxy. */
export class Proxies {
  readonly radio: RadioPool;
  private readonly scope: Scope;
  private readonly adapter: SupervisedRadio;
  private readonly adapterSource: AdapterSource;
  private readonly sources: ProxySource[] = [];

  constructor({ scope, adapter, proxies, idleSeconds }: ProxiesOptions) {
    this.scope = scope;
    this.adapter = adapter;
    this.adapterSource = new AdapterSource(adapter, scope.clock);
    // Two subscriptions to one proxy would take it from each other.
    const isTaken = (mac: string): boolean => this.sources.some(({ info }) => info?.mac === mac);
    const seen = new Set<string>();
    for (const { host, key } of proxies) {
      const address = parseHostAddress(host);
      if (!address) continue;
      const id = `${address.host}:${address.port ?? DEFAULT_PORT}`;
      if (seen.has(id)) scope.log.warn(`The proxy ${id} is in config.json twice; the first entry is used.`);
      else this.sources.push(new ProxySource(scope, { ...address, key }, { idleSeconds, isTaken }));
      seen.add(id);
    }
    this.radio = new RadioPool(scope, [...this.sources, this.adapterSource]);
  }

  status(registry: Registry): BluetoothStatus {
    const routes = registry.list().flatMap(({ id, name, descriptor }) => {
      const route = this.radio.routeOf(descriptor.info.address ?? '');
      return route ? { ...route, id, name } : [];
    });
    const describe = (source: Source): Omit<BluetoothSource, 'kind'> => ({
      name: source.name,
      ...source.status,
      links: source.usage.links,
      maxLinks: source.status.state === 'unavailable' ? 0 : source.usage.maxLinks,
      devices: routes
        .filter((route) => route.source === source)
        .map(({ id, name, rssi, connected }) => ({ id, name, rssi, connected })),
    });
    const sources = this.sources.map((source): BluetoothSource => {
      const { info, warning } = source;
      return { kind: 'proxy', ...describe(source), ...warning, title: info?.name, version: info?.version };
    });
    if (!this.adapter.absent) sources.unshift({ kind: 'adapter', ...describe(this.adapterSource) });
    const total = (key: 'links' | 'maxLinks'): number => sources.reduce((sum, source) => sum + source[key], 0);
    const { pid } = this.adapter.usage;
    return { ...this.radio.status, links: total('links'), maxLinks: total('maxLinks'), pid, sources };
  }

  check(): Promise<Finding[]> {
    return Promise.all(this.sources.map((source) => source.check(this.scope.signal).then(() => findingOf(source))));
  }
}

function findingOf({ name, status, warning, info, usage }: ProxySource): Finding {
  const check = 'Bluetooth proxy';
  if (status.state === 'unavailable') {
    return { check, status: 'problem', message: status.message, remedy: status.remedy };
  }
  if (warning) return { check, status: 'warning', ...warning };
  const slots = `${usage.links} of ${usage.maxLinks} connections in use`;
  return { check, status: 'ok', message: `${name} (${info?.name}, ESPHome ${info?.version}) is on, with ${slots}.` };
}

/** It does not subscribe, so it takes the proxy from nobody. */
export async function testProxy(scope: Scope, { host, key }: ProxyEntry, signal: AbortSignal): Promise<ProxyTest> {
  const address = parseHostAddress(host);
  if (!address) throw new HearthError('invalid', "Give the proxy's address, such as 192.0.2.40 or hall.local:6053.");
  try {
    const { name, version, features } = await askProxy(scope, { ...address, key: key || undefined }, signal);
    if (features & FEATURE.connections) {
      return { ok: true, message: `${name} answers, with ESPHome ${version}, and can connect to devices.` };
    }
    const { message, remedy } = onlyListens(name);
    return { ok: false, message: `${message} ${remedy}` };
  } catch (error) {
    if (error instanceof ProxyError) return { ok: false, message: error.message };
    throw error;
  }
}
