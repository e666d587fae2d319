import type { ErrorCode } from '../../src/support/errors.ts';

// The page asks through the Homebridge UI's `request`, and every answer comes back as a pushed event, so that updates
// and results keep their order.

export const RELAY_PATH = '/hearth';
export const RELAY_EVENT = 'hearth';

/** The relay pushes at least this often, so the page can tell a slow call from a lost connection. */
export const HEARTBEAT_MS = 5000;

/** The Homebridge UI drops its connection at a message of 1 MB. A character can take six bytes on the way. */
export const PIECE_LENGTH = 150_000;

/** The parameters are JSON text, in as many pieces as they need. A `watch` is started again whenever it ends. */
export type RelayRequest = { id: string } & (
  { type: 'piece'; text: string } | { type: 'call' | 'watch'; method: string; text: string } | { type: 'cancel' }
);

export type RelayReply = { id: string } & (
  { update: unknown } | { result: unknown } | { error: { code: ErrorCode; message: string } }
);
