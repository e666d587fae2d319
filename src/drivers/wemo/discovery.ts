import type { Timer } from '../../support/clock.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Searcher, SsdpAnswer } from '../../transports/upnp/ssdp.ts';
import { isVirtual, SEARCH_TARGET } from './identity.ts';

export interface DiscoveryOptions {
  scope: Scope;
  searcher: Searcher;
  onAnswer: (answer: SsdpAnswer) => void;
  anyLost: () => boolean;
}

const TICK_MS = 5000;
/** With the length of a search, this finds a device at its new address within 25 s. */
const WHILE_LOST_MS = 10_000;
/** Only to notice a device that is new. */
const WHILE_WELL_MS = 180_000;
/** After a power cut, devices come up later than Homebridge; so while nothing answers, pauses start short and double. */
const FIRST_PAUSE_MS = 10_000;
const LONGEST_PAUSE_MS = 300_000;

/** Decides when to search: often at the start and while a device is missing, seldom when all is well. */
export class Discovery {
  /** The result of the last search. */
  outcome?: { answers: number; failure?: string };
  private readonly options: DiscoveryOptions;
  private running?: Promise<void>;
  private endedAt = -Infinity;
  private pauseMs = FIRST_PAUSE_MS / 2;
  private network = '';
  private timer?: Timer;

  constructor(options: DiscoveryOptions) {
    this.options = options;
  }

  get addresses(): string[] {
    return this.options.searcher.addresses();
  }

  /** Searches now if a search is due, and schedules the next one. */
  tick(): void {
    const { scope, anyLost } = this.options;
    this.timer?.cancel();
    this.timer = scope.after(TICK_MS, () => this.tick());
    if (this.running) return;
    const network = this.addresses.join();
    const changed = network !== this.network;
    if (changed) this.pauseMs = FIRST_PAUSE_MS / 2;
    this.network = network;
    const pause = anyLost() ? WHILE_LOST_MS : this.pauseMs;
    if (changed || scope.clock.monotonic() - this.endedAt >= pause) scope.run(() => this.search());
  }

  /** Joins the search that is under way, if any. Never rejects. */
  search(): Promise<void> {
    if (this.addresses.length === 0) return Promise.resolve();
    this.running ??= this.searchOnce().finally(() => (this.running = undefined));
    return this.running;
  }

  /** Starts a new search: one that is under way may have sent its request too early. */
  async searchAfresh(): Promise<void> {
    await this.running;
    await this.search();
  }

  private async searchOnce(): Promise<void> {
    const { scope, searcher, onAnswer, anyLost } = this.options;
    let answers = 0;
    scope.trace.sent('SSDP', `M-SEARCH ${SEARCH_TARGET}`);
    try {
      await searcher.search(SEARCH_TARGET, (answer) => {
        if (isVirtual(answer.udn)) return;
        answers++;
        onAnswer(answer);
      });
      this.outcome = { answers };
    } catch (error) {
      const failure = messageOf(error);
      if (!scope.closed && this.outcome?.failure === undefined) scope.log.warn(`${failure} Hearth will keep trying.`);
      this.outcome = { answers, failure };
    }
    this.endedAt = scope.clock.monotonic();
    this.pauseMs = answers > 0 ? WHILE_WELL_MS : Math.min(this.pauseMs * 2, LONGEST_PAUSE_MS);
    // Starting a process for each of these searches would cost far more than keeping one.
    if (anyLost()) searcher.keepReady(WHILE_LOST_MS + 2 * TICK_MS);
  }
}
