/** An open answer gets an empty line this often, so that a phone can tell a quiet home from a dead connection. */
export const HEARTBEAT_MS = 10_000;
