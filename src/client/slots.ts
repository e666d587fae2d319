import { untilAborted } from '../support/deadline.ts';

/** Limits how many tasks run at once. The rest wait their turn, in order. */
export class Slots {
  /** Below zero, it counts the tasks that wait. */
  private free: number;
  private readonly waiting: (() => void)[] = [];

  constructor(count: number) {
    this.free = count;
  }

  /** A task whose signal is aborted while it waits is never started. */
  run<T>(task: () => Promise<T>, signal: AbortSignal): Promise<T> {
    const turn = new Promise<void>((resolve) => (this.free-- > 0 ? resolve() : this.waiting.push(resolve)));
    const result = turn.then(() => signal.throwIfAborted()).then(task);
    const release = (): void => {
      this.free++;
      this.waiting.shift()?.();
    };
    return untilAborted(result.finally(release), signal);
  }
}
