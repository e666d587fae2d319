// What the host asks of the agent in the guest, as one line of JSON each way.

export interface Requests {
  /** Starts Homebridge as an unprivileged user with hb-service's capabilities, on fresh storage. */
  start: { params: { config: object }; result: null };
  stop: { params: object; result: null };
  call: { params: { method: string; params: object }; result: unknown };
  /** A shell command, as root. */
  shell: { params: { command: string }; result: string };
  sleep: { params: { ms: number }; result: null };
  log: { params: object; result: string };
}

export interface Reply {
  result?: unknown;
  error?: string;
  /** The guest's clock counts instructions, so times are taken there and do not depend on the host's load. */
  nowMs: number;
}
