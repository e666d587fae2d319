import type { Connection } from './connection.ts';
import { type Message, TYPE } from './messages.ts';

const RAW_ADVERTISEMENTS = 1;
const ASK_AGAIN_AFTER_MS = [10_000, 30_000];
const THEN_EVERY_MS = 60_000;
const DEAF_AFTER_MS = 60_000;
/** What a proxy sends to its subscriber alone. */
const PROOFS = new Set<number>([TYPE.advertisements, TYPE.scanner, TYPE.linkState, TYPE.value, TYPE.notification]);

/**
 * Hearth's place as a proxy's one subscriber. Before 2026.7, a second client is ignored until the first has gone. Since
 * then, the second takes over. Neither is told.
 */
export class Subscription {
  private readonly connection: Connection;
  private readonly since: number;
  private provedAt?: number;
  private madeActive = false;

  constructor(connection: Connection, onDeaf: () => void) {
    this.connection = connection;
    this.since = connection.scope.clock.monotonic();
    this.ask(0);
    connection.scope.every(DEAF_AFTER_MS / 6, () => this.deaf && onDeaf());
  }

  /** Whether this connection has ever had the place. */
  get granted(): boolean {
    return this.provedAt !== undefined;
  }

  get deaf(): boolean {
    return this.connection.scope.clock.monotonic() - (this.provedAt ?? this.since) >= DEAF_AFTER_MS;
  }

  note({ type, fields }: Message): void {
    if (PROOFS.has(type)) this.provedAt = this.connection.scope.clock.monotonic();
    // A passive scan, which another client can leave behind, misses most names.
    if (type === TYPE.scanner && !fields.number(2) && !this.madeActive) {
      this.madeActive = true;
      this.connection.send(TYPE.setScanner, { 1: true });
    }
  }

  /** Asking after the place was lost would have two programs take it from each other for ever. */
  private ask(attempt: number): void {
    if (this.granted) return;
    this.connection.send(TYPE.subscribe, { 1: RAW_ADVERTISEMENTS });
    this.connection.send(TYPE.getSlots);
    this.connection.scope.after(ASK_AGAIN_AFTER_MS[attempt] ?? THEN_EVERY_MS, () => this.ask(attempt + 1));
  }
}
