import type { Device } from '../../devices/device.ts';
import { changesDeviceList, type DeviceEvent } from '../../devices/events.ts';
import type { Registry } from '../../devices/registry.ts';
import type { Scope } from '../../support/scope.ts';
import type { BrokerLink } from '../broker/link.ts';
import type { SessionOptions } from '../broker/session.ts';
import { topicLevel } from '../broker/topics.ts';

/** Changes within this time leave as one message for each topic. */
const GATHER_MS = 20;
const RETRY_MS = 1000;
/** Removals that wait for the broker to come back. */
const MAX_WAITING = 1000;

export interface PublisherOptions {
  scope: Scope;
  registry: Registry;
  link: BrokerLink;
  prefix: string;
  qos: number;
}

/** Keeps every device's state and availability on the broker, retained. */
export class DevicePublisher {
  readonly will: SessionOptions['will'];
  private readonly options: PublisherOptions;
  /** What the broker has had from this connection, by topic. */
  private readonly published = new Map<string, string>();
  private readonly outdated = new Set<string>();
  private listOutdated = false;
  private scheduled = false;

  constructor(options: PublisherOptions) {
    this.options = options;
    const { scope, registry, link, prefix, qos } = options;
    this.will = { topic: `${prefix}/status`, payload: 'offline', qos, retain: true };
    scope.onClose(registry.on((event) => this.handle(event)));
    link.onChange(({ state }) => {
      if (state !== 'connected') return;
      // The broker may have restarted and forgotten it all.
      this.published.clear();
      for (const { id } of registry.list()) this.outdated.add(id);
      this.listOutdated = true;
      this.schedule(0);
    });
  }

  private handle(event: DeviceEvent): void {
    const { link, prefix, qos } = this.options;
    const { id, descriptor } = event.device;
    if (descriptor.virtual) return;
    if (event.type === 'press') {
      link.publish(`${prefix}/${topicLevel(id)}/press`, event.press, { qos, retain: false });
    } else if (link.status.state === 'connected' || (event.type === 'removed' && this.outdated.size < MAX_WAITING)) {
      this.outdated.add(id);
      this.listOutdated ||= changesDeviceList(event);
      this.schedule(GATHER_MS);
    }
  }

  private schedule(ms: number): void {
    if (this.scheduled) return;
    this.scheduled = true;
    this.options.scope.after(ms, () => {
      this.scheduled = false;
      if (this.options.link.status.state === 'connected' && !this.flush()) this.schedule(RETRY_MS);
    });
  }

  /** Returns whether every message was sent. */
  private flush(): boolean {
    const { registry } = this.options;
    if (this.listOutdated && !this.retain('devices', JSON.stringify(registry.list().map(describe)))) return false;
    this.listOutdated = false;
    for (const id of this.outdated) {
      const device = registry.get(id);
      const sent =
        this.retain(`${topicLevel(id)}/state`, device && JSON.stringify(device.state)) &&
        this.retain(`${topicLevel(id)}/availability`, device && (device.available ? 'online' : 'offline'));
      if (!sent) return false;
      this.outdated.delete(id);
    }
    return this.retain('status', 'online');
  }

  /** An empty payload makes the broker forget the topic. */
  private retain(topic: string, payload = ''): boolean {
    const { link, prefix, qos } = this.options;
    if (this.published.get(topic) === payload) return true;
    if (!link.publish(`${prefix}/${topic}`, payload, { qos, retain: true })) return false;
    if (payload === '') this.published.delete(topic);
    else this.published.set(topic, payload);
    return true;
  }
}

function describe({ id, name, kind, capabilities }: Device): Pick<Device, 'id' | 'name' | 'kind' | 'capabilities'> {
  return { id, name, kind, capabilities };
}
