import { createSocket, type RemoteInfo } from 'node:dgram';
import { once } from 'node:events';
import type { SimulatedWemo } from './wemo.ts';

const GROUP = '239.255.255.250';
const TARGETS = ['urn:Belkin:service:basicevent:1', 'upnp:rootdevice'];

/** Answers searches for simulated devices, each from its own address. Like some firmware, it ignores `ssdp:all`. */
export class SsdpResponder {
  readonly devices: SimulatedWemo[];
  searches = 0;
  private readonly socket = createSocket({ type: 'udp4', reuseAddr: true });

  constructor(devices: SimulatedWemo[] = []) {
    this.devices = devices;
  }

  /** Joins the multicast group, so use it only in a private network. */
  async start(interfaceAddress: string): Promise<this> {
    await once(this.socket.bind(1900), 'listening');
    this.socket.addMembership(GROUP, interfaceAddress);
    this.socket.on('error', () => undefined).on('message', (message, asker) => this.answer(String(message), asker));
    return this;
  }

  async stop(): Promise<void> {
    await once(this.socket.close(), 'close');
  }

  /** Sends from the device's own address, which must be one that can multicast. */
  async announce({ udn, host, address, descriptionPath }: SimulatedWemo, kind: 'alive' | 'byebye'): Promise<void> {
    const location = kind === 'alive' ? [`LOCATION: http://${address}${descriptionPath}`] : [];
    const headers = [`HOST: ${GROUP}:1900`, `NT: ${TARGETS[0]}`, `NTS: ssdp:${kind}`, `USN: ${udn}::${TARGETS[0]}`];
    const own = createSocket('udp4');
    await once(own.bind(0, host), 'listening');
    own.send(['NOTIFY * HTTP/1.1', ...headers, ...location, '', ''].join('\r\n'), 1900, GROUP, () => own.close());
    await once(own, 'close');
  }

  private answer(message: string, asker: RemoteInfo): void {
    if (!message.startsWith('M-SEARCH') || !/^MAN: *"ssdp:discover"/im.test(message)) return;
    this.searches++;
    const target = /^ST: *(\S+)/im.exec(message)?.[1] ?? '';
    if (!TARGETS.includes(target)) return;
    const awake = this.devices.filter(({ running, faults }) => running && !faults.silent);
    for (const { udn, host, address, descriptionPath } of awake) {
      const headers = [`LOCATION: http://${address}${descriptionPath}`, `ST: ${target}`, `USN: ${udn}::${target}`];
      const reply = ['HTTP/1.1 200 OK', 'CACHE-CONTROL: max-age=86400', 'EXT:', ...headers, '', ''].join('\r\n');
      const own = createSocket('udp4').on('error', () => own.close());
      own.bind(0, host, () => own.send(reply, asker.port, asker.address, () => own.close()));
    }
  }
}
