import type { Socket } from 'node:dgram';
import { setTimeout as delay } from 'node:timers/promises';
import ssdp from 'node-ssdp';
import type { SearchMessage, SearchRequest } from './ssdp-messages.ts';

// node-ssdp throws where nothing can catch it and can hang at its start, so it runs here, where that costs one search.
// A process rather than a thread, because its memory goes back to the system when it ends.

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
  const { sockets } = client as unknown as { sockets: Record<string, Socket> };
  for (const [address, socket] of Object.entries(sockets)) {
    try {
      // Otherwise every socket may send through the default route, which can be a VPN.
      socket.setMulticastInterface(address);
    } catch {
      // The interface has just gone.
    }
  }
  for (let second = 0; second * 1000 < ms; second++) {
    if (second < REPEATS) void client.search(target);
    await delay(Math.min(1000, ms - second * 1000));
  }
  client.stop();
  tell({ done: true });
}

process.on('message', (request: SearchRequest) => void search(request));
process.on('disconnect', () => process.exit());
process.on('uncaughtException', (error) => {
  // One interface that cannot join the multicast group leaves the others working.
  if ('syscall' in error && error.syscall === 'addMembership') return;
  process.send?.({ failed: error.message } satisfies SearchMessage, () => process.exit(1));
});
