import { messageOf } from '../../support/errors.ts';
import type { AdapterChoice, Report, Request } from './messages.ts';
import { Central } from './noble/central.ts';
import { startNoble } from './noble/start.ts';

// noble runs here, apart from Homebridge: it can block the event loop, spin, abort, and never settle a promise. This
// process fixes nothing. It reports what went wrong, and the plugin replaces it.

const LAST_PACKETS_MS = 100;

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

const choice = JSON.parse(process.argv[2] ?? '{}') as AdapterChoice;
const noble = await startNoble(choice, (fault, detail) => report({ type: 'failed', fault, detail }));
if (noble) {
  stopNoble = () => noble.stop();
  // The plugin handles signals for the process group. noble would exit if its SIGINT listener were the last one.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);

  const central = new Central(noble, report);
  releaseLinks = () => central.releaseAll();
  process.on('message', ({ id, name, params }: Request) => {
    central[name](params as never).then(
      (result) => report({ type: 'reply', id, result }),
      (error: unknown) => report({ type: 'reply', id, error: messageOf(error) }),
    );
  });
  report({ type: 'ready' });
}
