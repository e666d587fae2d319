import type { Logger } from './logger.ts';
import { logUnexpected } from './unexpected.ts';

export type Unsubscribe = () => void;

/** A typed event. A listener that throws is logged; it cannot reach the sender or the other listeners. */
export class Emitter<Event> {
  private readonly listeners = new Set<(event: Event) => void>();
  private readonly log: Logger;

  constructor(log: Logger) {
    this.log = log;
  }

  on(listener: (event: Event) => void): Unsubscribe {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  emit(event: Event): void {
    for (const listener of [...this.listeners]) {
      try {
        listener(event);
      } catch (error) {
        logUnexpected(this.log, error, 'an event listener');
      }
    }
  }
}
