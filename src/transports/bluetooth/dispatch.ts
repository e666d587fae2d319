/** Tracks one command's writes: stops them once the signal has aborted, and records whether any was sent. */
export class Dispatch {
  readonly signal: AbortSignal;
  private sent = false;

  constructor(signal: AbortSignal) {
    this.signal = signal;
  }

  /** For each of the command's writes. */
  readonly beforeSend = (): void => {
    this.signal.throwIfAborted();
    this.sent = true;
  };

  /** What is known of the command if it fails now. */
  get delivery(): 'not-sent' | 'unconfirmed' {
    return this.sent ? 'unconfirmed' : 'not-sent';
  }
}
