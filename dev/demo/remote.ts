import type { Bridge, BridgeOptions } from '../harness/bridge.ts';
import { freePort } from '../harness/ports.ts';
import type { Exhibit } from './exhibit.ts';

/** The web remote, on loopback unless the whole demo is open to the LAN. */
export async function start({ openToLan }: BridgeOptions): Promise<Exhibit> {
  return { config: { remote: { enabled: true, port: await freePort(), host: openToLan ? undefined : '127.0.0.1' } } };
}

/** Its link, or why it has none. */
export async function remoteLink({ control }: Bridge): Promise<string> {
  const status = await control.call('remote.status', {});
  if (status.state !== 'on') return status.state === 'failed' ? status.problem : 'It is off.';
  return `http://${status.hosts[0] ?? '127.0.0.1'}:${status.port}/?token=${status.token}`;
}
