export type ErrorCode =
  | 'invalid'
  | 'not-found'
  | 'conflict'
  | 'unsupported'
  | 'unreachable'
  | 'refused'
  | 'timeout'
  | 'too-large'
  | 'storage'
  | 'stopped'
  | 'not-running'
  | 'internal';

/** A failure to show to the user: the message is one sentence with the cause and, where there is one, the remedy. */
export class HearthError extends Error {
  override readonly name = 'HearthError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

function field(value: unknown, key: string): string | undefined {
  const found = typeof value === 'object' && value !== null ? (value as Record<string, unknown>)[key] : undefined;
  return typeof found === 'string' ? found : undefined;
}

export function messageOf(error: unknown): string {
  return field(error, 'message') || codeOf(error) || String(error);
}

/** A `HearthError`'s code, or a system error's (`ENOENT`). */
export function codeOf(error: unknown): string | undefined {
  return field(error, 'code');
}

export function toError(error: unknown): Error {
  return error instanceof Error ? error : Object.assign(new Error(messageOf(error)), { code: codeOf(error) });
}

/** An error as it is sent to another process. */
export function errorReply(error: unknown): { error: { code: ErrorCode; message: string } } {
  return { error: { code: error instanceof HearthError ? error.code : 'internal', message: messageOf(error) } };
}
