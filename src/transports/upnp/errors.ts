import { type ErrorCode, HearthError } from '../../support/errors.ts';

const CODES = {
  /** Nothing listens on the port. The request was not delivered. */
  'port-closed': 'unreachable',
  /** No connection came about. The request was not delivered. */
  'host-down': 'unreachable',
  /** Connected, but no whole answer came. The device may have acted on the request. */
  silent: 'timeout',
  dropped: 'unreachable',
  /** The device is there, and said no or talked nonsense. */
  fault: 'refused',
  'bad-reply': 'refused',
  'too-large': 'too-large',
} as const satisfies Record<string, ErrorCode>;

export type Failure = keyof typeof CODES;

export class UpnpError extends HearthError {
  readonly failure: Failure;

  constructor(failure: Failure, message: string) {
    super(CODES[failure], message);
    this.failure = failure;
  }
}

export function failedWith(error: unknown, ...failures: Failure[]): boolean {
  return error instanceof UpnpError && failures.includes(error.failure);
}

/** Whether the request met no device, as opposed to one that gave a bad answer. */
export function gotNoAnswer(error: unknown): boolean {
  return failedWith(error, 'port-closed', 'host-down', 'silent', 'dropped');
}
