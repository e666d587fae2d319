import { tidyName } from '../../devices/preferences.ts';
import { formatHostAddress, type HostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { wemoIdOf } from './wemo-id.ts';

/** Something that was listed or found, and has not become a device. */
export interface Unusable {
  name?: string;
  address: HostAddress;
  reason: string;
}

/** Several routine searches. What answers none of them has left. */
const KEPT_MS = 30 * 60_000;

export function describeUnusable({ name = '', address, reason }: Unusable): string {
  return `${tidyName(name) || 'The Wemo'} at ${formatHostAddress(address)} cannot be used. ${reason}`;
}

/** What announces itself as a Wemo but gives no usable description. */
export class Unreadable {
  private readonly scope: Scope;
  private readonly limit: number;
  private readonly byId = new Map<string, Unusable & { seenAt: number }>();

  constructor(scope: Scope, limit: number) {
    this.scope = scope;
    this.limit = limit;
  }

  get all(): Unusable[] {
    const now = this.scope.clock.monotonic();
    for (const [id, { seenAt }] of this.byId) if (now - seenAt > KEPT_MS) this.byId.delete(id);
    return [...this.byId.values()];
  }

  /** Returns whether this is news. */
  note(udn: string, address: HostAddress, reason: string, name?: string): boolean {
    const id = wemoIdOf(udn);
    const isNew = !this.byId.has(id);
    if (this.scope.closed || (isNew && this.all.length >= this.limit)) return false;
    const entry = { name, address, reason, seenAt: this.scope.clock.monotonic() };
    this.byId.set(id, entry);
    if (isNew) this.scope.log.warn(`${describeUnusable(entry)} Hearth will keep trying.`);
    return isNew;
  }

  clear(udn: string): void {
    this.byId.delete(wemoIdOf(udn));
  }
}
