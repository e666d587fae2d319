import type { Timer } from './clock.ts';
import { messageOf } from './errors.ts';
import type { Scope } from './scope.ts';
import { STORAGE_RETRY_MS } from './storage.ts';

/** Saves changes that nobody waits for: batched, retried while the disk fails, and flushed when the scope closes. */
export class BackgroundSaver {
  private readonly scope: Scope;
  private readonly save: () => Promise<void>;
  private due?: { at: number; timer: Timer };
  private saving?: Promise<void>;
  private failing = false;

  constructor(scope: Scope, save: () => Promise<void>) {
    this.scope = scope;
    this.save = save;
    scope.onClose(() => (this.due ? this.flush() : this.saving));
  }

  /** If a save is already due sooner, that time is kept. */
  saveWithin(ms: number): void {
    const at = this.scope.clock.monotonic() + ms;
    if (this.due && this.due.at <= at) return;
    this.due?.timer.cancel();
    this.due = { at, timer: this.scope.after(ms, () => (this.saving = this.flush())) };
  }

  private async flush(): Promise<void> {
    this.due = undefined;
    try {
      await this.save();
      this.failing = false;
    } catch (error) {
      if (!this.failing) this.scope.log.error(messageOf(error));
      this.failing = true;
      this.saveWithin(STORAGE_RETRY_MS);
    }
  }
}
