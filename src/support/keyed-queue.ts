/** Runs tasks one at a time per key, in order. Keys never wait for each other, and a failure does not stop the next. */
export class KeyedQueue<Key = string> {
  private readonly tails = new Map<Key, Promise<void>>();

  run<T>(key: Key, task: () => Promise<T>): Promise<T> {
    const result = (this.tails.get(key) ?? Promise.resolve()).then(task);
    const release = (): void => {
      if (this.tails.get(key) === tail) this.tails.delete(key);
    };
    const tail = result.then(release, release);
    this.tails.set(key, tail);
    return result;
  }

  isBusy(key: Key): boolean {
    return this.tails.has(key);
  }
}
