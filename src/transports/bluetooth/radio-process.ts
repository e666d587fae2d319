import { setTimeout as delay } from 'node:timers/promises';
import { messageOf } from '../../support/errors.ts';
import type { ProcessOptions, Report, Request } from './messages.ts';
import { Central } from './noble/central.ts';
import { startNoble } from './noble/start.ts';

// noble runs here, apart from Homebridge: it can block the event loop, spin, abort, and never settle a promise. This
// process fixes nothing. It reports what went wrong, and the plugin replaces it.

const LAST_PACKETS_MS = 100;
const RELEASE_WITHIN_MS = 5000;

let stopNoble = (): void => undefined;
let releaseLinks = (): void => undefined;

function report(message: Report): void {
  // With a callback, a closed channel is not an `error` event.
  process.send?.(message, () => undefined);
}

/** The plugin has stopped or died. An ordinary exit could hang in noble's native clean-up. */
process.on('disconnect', () => {
  setTimeout(() => process.kill(process.pid, 'SIGKILL'), 2 * LAST_PACKETS_MS);
  setTimeout(stopNoble, LAST_PACKETS_MS);
  releaseLinks();
});
process.on('uncaughtException', (error) => report({ type: 'failed', fault: 'crashed', detail: messageOf(error) }));
if (!process.connected) process.exit();

const { leftovers = [], ...choice } = JSON.parse(process.argv[2] ?? '{}') as ProcessOptions;
const started = await startNoble(choice, (fault, detail) => report({ type: 'failed', fault, detail }));
if (started) {
  const { noble, bluez } = started;
  stopNoble = () => noble.stop();
  // The plugin handles signals for the process group. noble would exit if its SIGINT listener were the last one.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);

  if (bluez) {
    // BlueZ has kept the links of a process that was killed. They lock the makers' apps out, and may be dead.
    await Promise.race([Promise.all(leftovers.map((address) => bluez.disconnect(address))), delay(RELEASE_WITHIN_MS)]);
  }
  const central = new Central(noble, report, bluez);
  releaseLinks = () => central.releaseAll();
  process.on('message', ({ id, name, params }: Request) => {
    central[name](params as never).then(
      (result) => report({ type: 'reply', id, result }),
      (error: unknown) => report({ type: 'reply', id, error: messageOf(error) }),
    );
  });
  report({ type: 'ready' });
}
