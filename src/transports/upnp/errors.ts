import { type ErrorCode, HearthError } from '../../support/errors.ts';

const CODES = {
  /** Nothing listens on the port. The request was not delivered. */
  'port-closed': 'unreachable',
  /** No connection could be made. The request was not delivered. */
  'host-down': 'unreachable',
  /** Connected, but no whole answer came. The device may have acted on the request. */
  silent: 'timeout',
  dropped: 'unreachable',
  /** The device answered, with a refusal or with something unreadable. */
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

/** Whether no answer came at all, as opposed to a bad one. */
export function gotNoAnswer(error: unknown): boolean {
  return failedWith(error, 'port-closed', 'host-down', 'silent', 'dropped');
}
