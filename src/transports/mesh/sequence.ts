import { messageOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import type { IvState } from './codecs/beacon.ts';
import type { Origin } from './codecs/network.ts';
import { followBeacon, type IvProgress, sendingIvIndex } from './iv-index.ts';
import { type Reservation, type Reservations, SEQUENCE_SPACE } from './reservations.ts';

/** A restart skips the rest of a block, so blocks start small. They grow, so that a long run seldom writes. */
const FIRST_BLOCK = 4096;
const LARGEST_BLOCK = 131_072;
/** The next block is asked for when this many numbers are left, so that no command waits for the disk. */
const REFILL_MARGIN = 1024;
const RETRY_MS = 60_000;

export interface SourceClaim {
  source: number;
  firstSeq: number;
}

export interface SequenceOptions {
  scope: Scope;
  reservations: Reservations;
  /** The Network ID, in hex. */
  network: string;
  /** The address that `claimSource` last gave out. A reservation for any other is out of date. */
  source?: number;
  /** For a network that has no reservation. */
  iv: IvState;
  /** Gives out an address that has never been given out before, once that fact is on disk. */
  claimSource: () => Promise<SourceClaim>;
}

/**
 * One network's source address, IV index and sequence numbers. A number is used only after a reservation that covers
 * it is on disk, and a start begins above the last reservation, so none is used twice whenever the power fails.
 */
export class SequenceCounter {
  private readonly options: SequenceOptions;
  private readonly changes = new KeyedQueue();
  private reserved?: Reservation;
  private progress: IvProgress;
  private next = 0;
  private block = FIRST_BLOCK;
  /** Claimed, but not yet in a reservation. It is kept for the next try, so that a bad disk uses up no addresses. */
  private claimed?: SourceClaim;
  private failure?: { at: number; message: string };

  constructor(options: SequenceOptions) {
    this.options = options;
    const stored = options.reservations.get(options.network);
    this.progress = stored?.iv ?? options.iv;
    if (stored && stored.source === options.source) {
      this.reserved = stored;
      this.next = stored.limit;
    }
  }

  get source(): number | undefined {
    return this.reserved?.source;
  }

  get iv(): IvState {
    return this.progress;
  }

  /** Why the last reservation could not be saved, if it could not. */
  get problem(): string | undefined {
    return this.failure?.message;
  }

  /**
   * Lets `use` draw up to `count` numbers. It must queue its PDUs before it returns: a node drops a PDU that a later
   * number has overtaken. Rejects if the numbers on disk are spent and no more can be saved.
   */
  async spend<T>(count: number, use: (draw: () => Origin, source: number) => T | Promise<T>): Promise<T> {
    const short = (): boolean => this.next + count > (this.reserved?.limit ?? -1);
    while (!this.reserved || short()) await this.change(() => (short() ? this.extend() : undefined));
    const { source, iv, limit } = this.reserved;
    const draw = (): Origin => {
      if (this.next >= limit) throw new RangeError('A sequence number was drawn beyond its reservation.');
      return { src: source, ivIndex: sendingIvIndex(iv), seq: this.next++ };
    };
    if (limit - this.next < REFILL_MARGIN) this.refillAhead();
    return use(draw, source);
  }

  /** Moves to a new source address. Each one fills a place in every node's replay list for good, so use this rarely. */
  changeSource(claim = this.options.claimSource): Promise<void> {
    const { source } = this;
    return this.change(() => (this.source === source ? this.moveTo(claim) : undefined));
  }

  follow(beacon: IvState): Promise<void> {
    return this.change(async () => {
      const iv = followBeacon(this.progress, beacon, this.options.scope.clock.now());
      if (!iv) return;
      if (!this.reserved) this.progress = iv;
      else if (sendingIvIndex(iv) === sendingIvIndex(this.progress)) await this.adopt({ ...this.reserved, iv });
      else await this.adopt({ ...this.reserved, iv, limit: this.block }, 0);
    });
  }

  private refillAhead(): void {
    const { scope } = this.options;
    const { failure } = this;
    if (this.changes.isBusy('')) return;
    if (failure && scope.clock.monotonic() - failure.at < RETRY_MS) return;
    this.change(() => this.extend()).catch((error: unknown) => {
      if (!failure) scope.log.error(`${messageOf(error)} Until then, mesh lights will soon stop taking commands.`);
    });
  }

  private change(task: () => Promise<void> | undefined): Promise<void> {
    const { scope } = this.options;
    return this.changes.run('', async () => {
      scope.signal.throwIfAborted();
      try {
        await task();
      } catch (error) {
        this.failure = { at: scope.clock.monotonic(), message: messageOf(error) };
        throw error;
      }
    });
  }

  private async extend(): Promise<void> {
    const { reserved, block } = this;
    if (!reserved || reserved.limit + block > SEQUENCE_SPACE) await this.moveTo(this.options.claimSource);
    else await this.adopt({ ...reserved, limit: reserved.limit + block });
    this.block = Math.min(block * 4, LARGEST_BLOCK);
  }

  private async moveTo(claim: () => Promise<SourceClaim>): Promise<void> {
    const { source, firstSeq } = (this.claimed ??= await claim());
    const limit = Math.min(firstSeq + this.block, SEQUENCE_SPACE);
    await this.adopt({ network: this.options.network, source, iv: this.progress, limit }, firstSeq);
    this.claimed = undefined;
  }

  private async adopt(reservation: Reservation, restartAt?: number): Promise<void> {
    await this.options.reservations.put(reservation);
    this.reserved = reservation;
    this.progress = reservation.iv;
    this.next = restartAt ?? this.next;
    this.failure = undefined;
  }
}
