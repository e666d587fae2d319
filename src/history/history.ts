import path from 'node:path';
import type { Registry } from '../devices/registry.ts';
import type { Zone } from '../rules/zone.ts';
import { Emitter } from '../support/emitter.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { slotOf } from './record/gauge.ts';
import { Recorder, type RecorderOptions } from './record/recorder.ts';
import { type Carry, RULE_PREFIX, SLOT_MS } from './store/records.ts';
import { Store } from './store/store.ts';

/** Timers are never quite on time, so two that are a slot apart may be this much closer. */
const TIMER_SLACK_MS = 5000;

export interface HistoryOptions extends RecorderOptions {
  storage: Storage;
}

/** How a rule's firing stands so far. */
export interface RuleOutcome {
  rule: { id: string; name: string };
  firing: { at: string; outcome: string; message?: string };
}

/** Joins the recorder to the store: a batch at the end of each slot in which something happened, and at shutdown. */
export class History {
  readonly scope: Scope;
  readonly registry: Registry;
  readonly zone: Zone;
  readonly store: Store;
  readonly recorder: Recorder;
  /** Comes before the slot's batch is taken. */
  readonly slotEnds: Emitter<void>;
  private readonly lastOutcomes = new Map<string, string>();
  private savedAt = -Infinity;
  private failure?: string;

  private constructor(options: HistoryOptions, store: Store, carried: ReadonlyMap<string, Carry>) {
    const { scope, registry, zone } = options;
    this.scope = scope;
    this.registry = registry;
    this.zone = zone;
    this.store = store;
    this.slotEnds = new Emitter(scope.log);
    this.recorder = new Recorder(options, carried);
    scope.onClose(registry.on(({ type, device }) => type === 'removed' && this.forget(device.id)));
    scope.onClose(() => this.save({ isLast: true }));
    this.awaitSlotEnd();
  }

  static async open(options: HistoryOptions): Promise<History> {
    const store = new Store(path.join(options.storage.folder, 'history'), options.zone);
    const carried = await store.open().catch((error: unknown) => {
      throw new HearthError('storage', `${store.folder} cannot be read (${codeOf(error) ?? messageOf(error)}).`);
    });
    return new History(options, store, carried);
  }

  get now(): number {
    return this.scope.clock.now();
  }

  /** A firing is reported again for each of its devices, and is noted when its outcome changes. */
  noteRule({ rule, firing: { at, outcome, message } }: RuleOutcome): void {
    if (outcome === 'waiting' && message === undefined) return;
    const summary = `${outcome === 'done' ? 'ran' : outcome}${message === undefined ? '' : `: ${message}`}`;
    if (this.lastOutcomes.get(rule.id) === at + summary) return;
    this.lastOutcomes.set(rule.id, at + summary);
    this.recorder.note(RULE_PREFIX + rule.id, this.now, summary, { source: 'rule', name: rule.name });
  }

  async check(): Promise<Finding[]> {
    const check = 'History';
    if (!this.recorder.clockIsSet) {
      const message = 'Nothing is recorded until the clock is set.';
      return [{ check, status: 'warning', message, remedy: 'Turn on network time (NTP).' }];
    }
    if (this.failure) {
      const remedy = "Free disk space, or give Homebridge's user the folder.";
      return [{ check, status: 'problem', message: this.failure, remedy }];
    }
    const megabytes = ((await this.store.bytes()) / 1e6).toFixed(1);
    return [{ check, status: 'ok', message: `It takes ${megabytes} MB.` }];
  }

  private awaitSlotEnd(): void {
    const { now, scope } = this;
    const end = slotOf(now, this.zone) + SLOT_MS;
    scope.after(end - now, async () => {
      const early = end - this.now;
      this.awaitSlotEnd();
      if (early > 0 && early < TIMER_SLACK_MS) return;
      this.slotEnds.emit();
      if (scope.clock.monotonic() - this.savedAt >= SLOT_MS - TIMER_SLACK_MS) await this.save();
    });
  }

  private async save(options?: { isLast: boolean }): Promise<void> {
    const batch = this.recorder.take(options);
    if (batch) this.store.add(batch);
    // At shutdown this also waits for a write that is under way.
    if (!this.store.hasWork) return this.store.purge();
    this.savedAt = this.scope.clock.monotonic();
    await this.write(this.store.save(this.zone.dayOf(this.now)));
  }

  private forget(id: string): void {
    this.store.forget(id);
    this.scope.run(() => this.write(this.store.purge()));
  }

  private async write(writing: Promise<void>): Promise<void> {
    try {
      await writing;
      if (!this.store.hasWork) this.failure = undefined;
    } catch (error) {
      const failure = `History cannot be saved in ${this.store.folder} (${codeOf(error) ?? messageOf(error)}); the last day of it waits in memory.`;
      if (!this.failure) this.scope.log.warn(failure);
      this.failure = failure;
    }
  }
}
