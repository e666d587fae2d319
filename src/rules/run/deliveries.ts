import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import { hasAny, LOOK_KEYS } from '../../devices/state.ts';
import { Backoff } from '../../support/backoff.ts';
import type { Timer } from '../../support/clock.ts';
import { codeOf, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Directory } from '../directory.ts';
import type { Action, DeviceRef, Rule } from '../types.ts';
import { MINUTE_MS } from '../zone.ts';
import type { Result } from './outcomes.ts';
import { decided, type Performer } from './performer.ts';

/** Its driver says when an absent device is back, so trying it is only a fallback. */
const ABSENT_RETRY_MS = 5 * MINUTE_MS;
const REPLACED = 'A later event replaced it.';
const HOPELESS = ['unsupported', 'invalid', 'not-found'];

/** One action that a rule owes one device. */
export interface Delivery {
  rule: Rule;
  target: DeviceRef;
  action: Action;
  /** When it was due. */
  at: number;
  staleAt: number;
  /** The rules that led to this one. */
  chain?: string[];
}

interface Open extends Delivery {
  key: string;
  /** `staleAt` on the monotonic clock, in case the wall clock goes back. */
  expires: number;
  askedBefore?: Cause;
  backoff?: Backoff;
  retry?: Timer;
  trying?: boolean;
  restored?: boolean;
  stored?: boolean;
}

export interface DeliveriesOptions {
  scope: Scope;
  directory: Directory;
  performer: Performer;
  /** Whether a later event was planned for its device, even one that was missed. */
  isOutdated: (delivery: Delivery) => boolean;
  onResult: (delivery: Delivery, result: Result) => void;
  /** What `list` returns has changed in a way that a restart should know of. */
  onOwed: () => void;
}

/** Gets actions to devices. Only failures are tried again, until they are stale or someone chooses otherwise. */
export class Deliveries {
  private readonly options: DeliveriesOptions;
  /** By device: a newer action replaces an older one. */
  private readonly open = new Map<string, Open>();

  constructor(options: DeliveriesOptions) {
    this.options = options;
  }

  /** Resolves after the first attempt, and never rejects. */
  send(delivery: Delivery): Promise<void> {
    return this.attempt(this.admit(delivery));
  }

  restore(delivery: Delivery): void {
    const open = Object.assign(this.admit(delivery), { restored: true, stored: true });
    this.wait(open, `${this.options.directory.nameOf(open.target)} has not been heard from yet.`, 0);
  }

  /** For the disk. */
  list(): Delivery[] {
    for (const open of this.open.values()) open.stored = true;
    return [...this.open.values()];
  }

  cancel(ruleIds: ReadonlySet<string>): void {
    for (const open of this.open.values()) if (ruleIds.has(open.rule.id)) this.skip(open, 'The rule was changed.');
  }

  handle(event: DeviceEvent): void {
    const { device } = event;
    if (event.type === 'added') this.rekey();
    const open = this.open.get(device.id);
    if (!open) return;
    if (event.type === 'availability' && device.available && !open.trying) {
      // What the device has to say about its state comes first.
      this.retryIn(open, 0);
    } else if (event.type === 'state' && event.cause.source === 'device') {
      const { on } = event.changes;
      if (on !== undefined && open.action.type === (on ? 'on' : 'off')) this.settle(open, { outcome: 'done' });
      else if (hasAny(event.changes, ['on', ...LOOK_KEYS])) this.overrule(open, device);
    }
  }

  private admit(delivery: Delivery): Open {
    const { scope, directory } = this.options;
    const expires = scope.clock.monotonic() + delivery.staleAt - Math.max(delivery.at, scope.clock.now());
    const askedBefore = directory.resolve(delivery.target)?.lastAsked;
    const open = { ...delivery, key: directory.keyOf(delivery.target), expires, askedBefore };
    // A notification is of the moment: it replaces nothing, and is not kept.
    if (delivery.action.type === 'notify') return open;
    const older = this.open.get(open.key);
    if (older && !older.trying) this.skip(older, REPLACED);
    if (older?.stored) this.options.onOwed();
    this.open.set(open.key, open);
    return open;
  }

  private async attempt(open: Open): Promise<void> {
    const { scope, directory, performer } = this.options;
    const { rule, target, chain = [] } = open;
    const device = directory.resolve(target);
    if (!device) return this.wait(open, `${directory.nameOf(target)} is not known yet.`);
    if (open.action.type === 'toggle' && device.availability.status === 'starting') {
      return this.wait(open, `${device.name} has not said yet whether it is on.`);
    }
    open.action = decided(open.action, device);
    open.trying = true;
    try {
      await performer.perform(device, open.action, { source: 'rule', name: rule.name, ruleChain: [...chain, rule.id] });
      this.settle(open, { outcome: 'done' });
    } catch (error) {
      if (scope.closed) return;
      const message = messageOf(error);
      if (HOPELESS.includes(codeOf(error) ?? '')) return this.settle(open, { outcome: 'failed', message });
      open.backoff ??= new Backoff({ firstMs: 1000, maxMs: MINUTE_MS });
      this.wait(open, message, device.availability.status === 'unavailable' ? ABSENT_RETRY_MS : open.backoff.next());
    } finally {
      open.trying = false;
    }
  }

  private wait(open: Open, message: string, retryMs = ABSENT_RETRY_MS): void {
    const left = open.expires - this.options.scope.clock.monotonic();
    if (this.open.get(open.key) !== open || left <= 0) return this.settle(open, { outcome: 'failed', message });
    this.options.onResult(open, { outcome: 'waiting', message });
    if (!open.stored) this.options.onOwed();
    this.retryIn(open, Math.min(retryMs, left));
  }

  private retryIn(open: Open, ms: number): void {
    const { scope, directory } = this.options;
    open.retry?.cancel();
    open.retry = scope.after(ms, async () => {
      const device = directory.resolve(open.target);
      const now = scope.clock.now();
      if (now >= open.staleAt || scope.clock.monotonic() >= open.expires) {
        return this.skip(open, `${directory.nameOf(open.target)} did not answer in time.`);
      }
      if (open.rule.type !== 'always-on' && this.options.isOutdated(open)) return this.skip(open, REPLACED);
      const asked = device?.lastAsked;
      const isOthers = asked !== open.askedBefore && asked?.ruleChain?.at(-1) !== open.rule.id;
      if (device && isOthers && this.overrule(open, device)) return;
      // A clock that is behind after a restart cannot tell whether it is stale.
      if (open.restored && now < open.at) return this.retryIn(open, MINUTE_MS / 6);
      await this.attempt(open);
    });
  }

  private overrule(open: Open, device: Device): boolean {
    if (open.rule.type === 'always-on') return false;
    this.skip(open, `Someone has since chosen otherwise for ${device.name}.`);
    return true;
  }

  private skip(open: Open, message: string): void {
    this.settle(open, { outcome: 'skipped', message });
  }

  private settle(open: Open, result: Result): void {
    open.retry?.cancel();
    if (this.open.get(open.key) === open) this.open.delete(open.key);
    if (open.stored) this.options.onOwed();
    this.options.onResult(open, result);
  }

  /** What was owed to a name is owed to the device that has now turned up under it. */
  private rekey(): void {
    for (const open of [...this.open.values()]) {
      this.open.delete(open.key);
      open.key = this.options.directory.keyOf(open.target);
      const other = this.open.get(open.key);
      if (other) this.skip(other, REPLACED);
      this.open.set(open.key, open);
    }
  }
}
