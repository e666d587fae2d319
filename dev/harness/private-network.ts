import { spawnSync } from 'node:child_process';

/** Our address on the private network's stand-in for a LAN. Its multicast goes nowhere else. */
export const LAN_ADDRESS = '192.0.2.1';

/** Whether multicast may be sent. Only `dev/scripts/private-network.ts` sets this, inside the network that it made. */
export const inPrivateNetwork = process.env.HEARTH_PRIVATE_NETWORK === '1';

const SET_UP = `
  PATH="$PATH:/usr/sbin:/sbin"
  ip link set lo up
  ip link add lan0 type veth peer name lan1
  ip address add ${LAN_ADDRESS}/24 dev lan0
  ip link set lan1 up
  ip link set lan0 up
  ip route add 224.0.0.0/4 dev lan0
  HEARTH_PRIVATE_NETWORK=1 exec "$@"`;

/** The command line that runs `command` in a new private network, or undefined where none can be made. */
export function inNewNetwork(command: string[]): string[] | undefined {
  const asRoot = process.getuid?.() === 0 ? [] : ['--map-root-user'];
  const unshare = [...asRoot, '--net', '--mount', 'sh', '-ec', SET_UP, 'private-network'];
  return spawnSync('unshare', [...unshare, 'true']).status === 0 ? ['unshare', ...unshare, ...command] : undefined;
}
