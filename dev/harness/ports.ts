import { once } from 'node:events';
import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';

/** A free TCP port from below the range that the system hands out itself, so that it stays free until it is used. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(10_000, 30_000);
    const server = createServer().listen(port);
    if (await once(server, 'listening').then(Boolean, () => false)) {
      await once(server.close(), 'close');
      return port;
    }
  }
}
