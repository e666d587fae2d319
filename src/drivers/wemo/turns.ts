import { HearthError } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';

/** A device that is well finishes a request in this time. A slow one has no time for both it and a command. */
const GIVE_WAY_AFTER_MS = 500;

/** What a chore rejects with when it was cut short for a command. It says nothing about the device. */
export const GAVE_WAY = new HearthError('stopped', 'A command went first.');

/** One device does one thing at a time. A chore, such as a poll, may take long, but not while a command waits. */
export class Turns {
  private readonly scope: Scope;
  private readonly queue = new KeyedQueue();
  private running?: AbortController;
  private commandsWaiting = 0;

  constructor(scope: Scope) {
    this.scope = scope;
    scope.onClose(() => this.running?.abort(scope.signal.reason));
  }

  command<T>(task: () => Promise<T>): Promise<T> {
    this.commandsWaiting++;
    this.hurryChore();
    return this.queue.run('device', () => {
      this.commandsWaiting--;
      return task();
    });
  }

  /** A frame cuts nothing short, or an animation would starve the subscription. */
  frame<T>(task: () => Promise<T>): Promise<T> {
    return this.queue.run('device', task);
  }

  chore<T>(task: (signal: AbortSignal) => Promise<T>): Promise<T> {
    return this.queue.run('device', async () => {
      this.scope.signal.throwIfAborted();
      const { signal } = (this.running = new AbortController());
      if (this.commandsWaiting > 0) this.hurryChore();
      try {
        return await task(signal);
      } finally {
        this.running = undefined;
      }
    });
  }

  private hurryChore(): void {
    const { running } = this;
    if (running) this.scope.after(GIVE_WAY_AFTER_MS, () => running.abort(GAVE_WAY));
  }
}
