import type { Socket } from 'node:dgram';
import { subscribe } from 'node:diagnostics_channel';
import { setTimeout as delay } from 'node:timers/promises';
import ssdp from 'node-ssdp';
import type { SearchMessage, SearchRequest } from './ssdp-messages.ts';

// node-ssdp can throw uncatchable errors and hang while starting, so it runs in this child process, where a failure
// loses only one search. Unlike a thread, a process also returns its memory to the system when it ends.

const REPEATS = 3;
const MAX_ANSWERS = 2000;

function tell(message: SearchMessage): void {
  process.send?.(message, () => undefined);
}

async function search({ target, ms }: SearchRequest): Promise<void> {
  // A client lists the interfaces once, so each search has a new one.
  const client = new ssdp.Client({ explicitSocketBind: true });
  const seen = new Set<string>();
  client.on('response', ({ ST: st, USN: usn, LOCATION: location }, _status, { address: sender }) => {
    const answer = { sender, st: st?.slice(0, 200), usn: usn?.slice(0, 400), location: location?.slice(0, 200) };
    const key = JSON.stringify(answer);
    if (seen.has(key) || seen.size >= MAX_ANSWERS) return;
    seen.add(key);
    tell({ answer });
  });
  // An interface whose socket cannot be bound must not hold up the others.
  await Promise.race([client.start(), delay(1000)]);
  for (let second = 0; second * 1000 < ms; second++) {
    if (second < REPEATS) void client.search(target);
    await delay(Math.min(1000, ms - second * 1000));
  }
  client.stop();
  tell({ done: true });
}

// node-ssdp binds a socket to each interface, but all may still send through the default route, which can be a VPN.
subscribe('udp.socket', (created) => {
  const { socket } = created as { socket: Socket };
  socket.once('listening', () => socket.setMulticastInterface(socket.address().address));
});
process.on('message', (request: SearchRequest) => void search(request));
process.on('disconnect', () => process.exit());
process.on('uncaughtException', (error) => {
  // An interface that has just gone, or has no multicast, must not stop the search on the others.
  if ('syscall' in error && ['addMembership', 'setMulticastInterface'].includes(String(error.syscall))) return;
  process.send?.({ failed: error.message } satisfies SearchMessage, () => process.exit(1));
});
