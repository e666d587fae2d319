import { decided, desiredBy, type ActionRunner } from '../../devices/actions.ts';
import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { DeviceEvent } from '../../devices/events.ts';
import type { Outcome, PendingWrite } from '../../devices/pending-write.ts';
import { difference, isEmpty } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import type { Timer } from '../../support/clock.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { DeviceResolver } from '../device-resolver.ts';
import type { DeviceAction, DeviceRef } from '../types.ts';
import type { Result } from './outcomes.ts';

const REPLACED = 'A later event replaced it.';

/** A rule, perhaps one that has been removed since. The id is empty for the end of a person's "on for 20 minutes". */
export interface Author {
  id: string;
  name: string;
}

export function causeOf({ id, name }: Author, chain: readonly string[] = []): Cause {
  return { source: 'rule', name, ruleChain: id ? [...chain, id] : [] };
}

/** One action of a rule, for one device. */
export interface Delivery {
  rule: Author;
  target: DeviceRef;
  action: DeviceAction;
  /** When it was due. */
  at: number;
  staleAt: number;
  /** The rules that led to this one. */
  chain?: string[];
  /** Nothing but its record would end what this begins, so that is saved first. */
  needsRecord?: boolean;
  /** For an end, which has a stored record of its own and which no later plan outdates. */
  onSettled?: (result: Result) => void;
}

interface Open extends Delivery {
  key: string;
  /** `staleAt` on the monotonic clock, in case the wall clock goes back. */
  expires: number;
  /** The delivery's pending write, or its expiry timer while its device is not known. */
  write?: PendingWrite;
  expiry?: Timer;
  /** Why the rule engine ended the delivery. */
  skipped?: string;
  waited?: boolean;
  restored?: boolean;
  /** The stored running state lists this delivery. */
  stored?: boolean;
  /** The action may have been sent and is not safe to repeat, so it is left out of the stored state. */
  mayHaveActed?: boolean;
}

export interface DeliveriesOptions {
  scope: Scope;
  resolver: DeviceResolver;
  actionRunner: ActionRunner;
  /** Whether a later event was planned for its device, even one that was missed. */
  isOutdated: (delivery: Delivery) => boolean;
  onResult: (delivery: Delivery, result: Result) => void;
  /** An attempt got no answer, so the device may have acted. */
  onUnanswered: (delivery: Delivery) => void;
  /** What `list` returns has changed in a way that a restart should know of. */
  onChange: () => void;
  /** Saves the running state now, and resolves with whether the disk took it. */
  record: () => Promise<boolean>;
  /** The same, but it waits only briefly for the disk. */
  recordEnds: () => Promise<void>;
}

/** Hands actions to the device model, which does all the trying, and keeps the record of those that are still open. */
export class Deliveries {
  private readonly options: DeliveriesOptions;
  /** By device: a newer action replaces an older one. */
  private readonly open = new Map<string, Open>();

  constructor(options: DeliveriesOptions) {
    this.options = options;
    options.scope.onClose(() => {
      for (const { write } of this.open.values()) write?.end({ status: 'cancelled' });
    });
  }

  /** Resolves after the first attempt, and never rejects. */
  send(delivery: Delivery): Promise<void> {
    return this.handOver(this.admit(delivery));
  }

  restore(delivery: Delivery): void {
    const { scope, resolver } = this.options;
    const open = Object.assign(this.admit(delivery), { restored: true, stored: true });
    this.wait(open, `${resolver.nameOf(open.target)} has not been heard from yet.`);
    // Events that were missed meanwhile come first, and may replace this delivery.
    open.expiry = scope.after(0, () => this.handOver(open));
  }

  /** The open deliveries, as they are stored. */
  list(): Delivery[] {
    const kept = [...this.open.values()].filter((open) => !open.mayHaveActed && !open.onSettled);
    for (const open of kept) open.stored = true;
    return kept;
  }

  /** Whether that firing of a rule has an action on the wire that is not safe to repeat. */
  mayHaveActed(ruleId: string, at: number): boolean {
    return [...this.open.values()].some((open) => open.mayHaveActed && open.rule.id === ruleId && open.at === at);
  }

  cancel(ruleIds: ReadonlySet<string>): void {
    for (const open of this.open.values()) if (ruleIds.has(open.rule.id)) this.skip(open, 'The rule was changed.');
  }

  /** Deliveries that waited for an unknown name go to the device that now has that name. */
  handle({ type, device }: DeviceEvent): void {
    if (type !== 'added' && type !== 'described') return;
    const { scope, resolver } = this.options;
    for (const open of [...this.open.values()]) {
      if (open.write || resolver.resolve(open.target) !== device) continue;
      this.open.delete(open.key);
      open.key = resolver.keyOf(open.target);
      this.occupy(open);
      open.expiry?.cancel();
      open.expiry = scope.after(0, () => this.handOver(open));
    }
  }

  private admit(delivery: Delivery): Open {
    const { scope, resolver } = this.options;
    const expires = scope.clock.monotonic() + delivery.staleAt - Math.max(delivery.at, scope.clock.now());
    const open = { ...delivery, key: resolver.keyOf(delivery.target), expires };
    if (!isMomentary(open)) this.occupy(open);
    return open;
  }

  private occupy(open: Open): void {
    const older = this.open.get(open.key);
    if (older) this.skip(older, REPLACED);
    this.open.set(open.key, open);
  }

  private async handOver(open: Open): Promise<void> {
    const { scope, resolver, actionRunner } = this.options;
    const { rule, target, action, chain = [] } = open;
    const device = resolver.resolve(target);
    const forMs = open.expires - scope.clock.monotonic();
    if (!device) {
      const message = `${resolver.nameOf(target)} is not known yet.`;
      if (isMomentary(open) || (forMs <= 0 && !open.waited)) return this.settle(open, { outcome: 'failed', message });
      open.expiry = scope.after(forMs, () => this.skip(open, this.tooLate(open)));
      return this.wait(open, message);
    }
    const cause = causeOf(rule, chain);
    if (isMomentary(open)) {
      return actionRunner.perform(device, action, cause).then(
        () => this.settle(open, { outcome: 'done' }),
        (error: unknown) => this.settle(open, { outcome: 'failed', message: messageOf(error) }),
      );
    }
    const obstacle = this.reasonToSkip(open);
    if (obstacle) return this.skip(open, obstacle);
    await new Promise<void>((tried) => {
      open.write = device.keepTrying({
        cause,
        forMs,
        isMetBy: (state) =>
          ['on', 'off', 'set'].includes(open.action.type) && isEmpty(difference(state, desiredBy(open.action, device))),
        attempt: () => this.attempt(open, device, cause),
        onWaiting: (message) => {
          this.wait(open, message);
          tried();
        },
      });
      const { outcome } = open.write;
      scope.run(async () => {
        const result = this.resultOf(open, await outcome);
        if (!scope.closed) this.settle(open, result);
        tried();
      });
    });
  }

  private async attempt(open: Open, device: Device, cause: Cause): Promise<void> {
    const { scope, actionRunner, record } = this.options;
    const obstacle = open.write && this.reasonToSkip(open);
    if (obstacle) {
      this.skip(open, obstacle);
      throw new WriteError('not-sent', obstacle);
    }
    if (open.restored && scope.clock.now() < open.at) {
      throw new WriteError('not-sent', 'The clock is behind, so it cannot tell yet whether the event is stale.');
    }
    if (open.action.type === 'toggle' && device.availability.status === 'starting') {
      throw new WriteError('not-sent', `${device.name} has not said yet whether it is on.`);
    }
    open.action = decided(open.action, device);
    if (device.isRepeatable(desiredBy(open.action, device))) {
      if (open.needsRecord) {
        open.needsRecord = false;
        await this.options.recordEnds();
        if (open.write?.ended || scope.closed) throw new WriteError('not-sent', REPLACED);
      }
      return actionRunner.perform(device, open.action, cause).catch((error: unknown) => {
        if (error instanceof WriteError && error.delivery === 'unconfirmed') this.options.onUnanswered(open);
        throw error;
      });
    }

    // The firing is saved before the command is sent, or a restart would press the button again.
    open.mayHaveActed = true;
    try {
      if (await record()) open.stored = false;
      if (open.stored) throw new WriteError('not-sent', 'The disk cannot record the command; free some space.');
      if (open.write?.ended || scope.closed) throw new WriteError('not-sent', REPLACED);
      await actionRunner.perform(device, open.action, cause);
    } catch (error) {
      open.mayHaveActed = error instanceof WriteError && !error.mayTryAgain;
      throw error;
    }
  }

  /** Only for a delivery that has had to wait: the first attempt at a fresh one always goes. */
  private reasonToSkip(open: Open): string | undefined {
    const { scope, isOutdated } = this.options;
    if (!open.waited || open.onSettled) return undefined;
    if (scope.clock.now() >= open.staleAt) return this.tooLate(open);
    return isOutdated(open) ? REPLACED : undefined;
  }

  private resultOf(open: Open, outcome: Outcome): Result {
    const name = this.options.resolver.nameOf(open.target);
    switch (outcome.status) {
      case 'done':
        return { outcome: 'done' };
      case 'failed':
      case 'unconfirmed':
        return { outcome: outcome.status, message: outcome.message };
      case 'expired':
        return { outcome: 'skipped', message: this.tooLate(open) };
      case 'cancelled':
        return { outcome: 'skipped', message: open.skipped ?? `${name} was removed.` };
      case 'overruled': {
        const byRule = outcome.by.source === 'rule';
        return { outcome: 'skipped', message: byRule ? REPLACED : `Someone has since chosen otherwise for ${name}.` };
      }
    }
  }

  private tooLate({ target }: Open): string {
    return `${this.options.resolver.nameOf(target)} did not answer in time.`;
  }

  private wait(open: Open, message: string): void {
    open.waited = true;
    this.options.onResult(open, { outcome: 'waiting', message });
    if (!open.stored && !open.onSettled) this.options.onChange();
  }

  private skip(open: Open, message: string): void {
    if (!open.write) return this.settle(open, { outcome: 'skipped', message });
    open.skipped = message;
    open.write.end({ status: 'cancelled' });
  }

  private settle(open: Open, result: Result): void {
    open.expiry?.cancel();
    if (this.open.get(open.key) === open) this.open.delete(open.key);
    if (open.stored || open.mayHaveActed) this.options.onChange();
    this.options.onResult(open, result);
    open.onSettled?.(result);
  }
}

/** A notification matters only when it is due, so it replaces no other action and is not stored. */
function isMomentary({ action }: Delivery): boolean {
  return action.type === 'notify';
}
