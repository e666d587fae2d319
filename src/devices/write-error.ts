import { type ErrorCode, HearthError, messageOf } from '../support/errors.ts';

/**
 * What is known of a write that failed. `not-sent`: the device got nothing. `unconfirmed`: the device may have acted.
 * `refused`: the device cannot or will not do it, so another try is useless.
 */
export type Delivery = 'not-sent' | 'unconfirmed' | 'refused';

export interface WriteErrorOptions extends ErrorOptions {
  /** By default `refused` for a refusal, and otherwise `unreachable`. */
  code?: ErrorCode;
  /** A fresh connection may well work, so the device model should try again at once if that is safe. */
  transient?: boolean;
  /** The device model sets this from the driver's `isRepeatable`. */
  repeatable?: boolean;
}

/** How a driver's `apply` fails. */
export class WriteError extends HearthError {
  readonly delivery: Delivery;
  readonly transient: boolean;
  readonly repeatable: boolean;

  constructor(delivery: Delivery, message: string, options: WriteErrorOptions = {}) {
    const { code, transient = false, repeatable = true, cause } = options;
    super(code ?? (delivery === 'refused' ? 'refused' : 'unreachable'), message, { cause });
    this.delivery = delivery;
    this.transient = transient;
    this.repeatable = repeatable;
  }

  /** Whether another attempt is both safe and of any use. */
  get mayTryAgain(): boolean {
    return this.delivery === 'not-sent' || (this.delivery === 'unconfirmed' && this.repeatable);
  }

  /** Keeps the message and the code of `error`, except that an absent device is always `unreachable`. */
  static from(error: unknown, delivery: Delivery, options: WriteErrorOptions = {}): WriteError {
    const code = error instanceof HearthError ? error.code : 'internal';
    const isAbsence = code === 'not-found' && delivery !== 'refused';
    return new WriteError(delivery, messageOf(error), {
      code: isAbsence ? 'unreachable' : code,
      cause: error,
      ...options,
    });
  }
}

/** An error that does not say what the device got is taken to mean that the device may have acted. */
export function toWriteError(error: unknown): WriteError {
  if (error instanceof WriteError) return error;
  const isHopeless = error instanceof HearthError && (error.code === 'invalid' || error.code === 'unsupported');
  return WriteError.from(error, isHopeless ? 'refused' : 'unconfirmed');
}
