import type { Timer } from '../../support/clock.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { SsdpAnswer } from '../../transports/upnp/ssdp-answer.ts';
import type { SsdpNotice } from '../../transports/upnp/ssdp-listener.ts';
import type { Searcher } from '../../transports/upnp/ssdp.ts';
import { isVirtual, SEARCH_TARGET } from './identity.ts';

export interface DiscoveryOptions {
  scope: Scope;
  searcher: Searcher;
  onAnswer: (answer: SsdpAnswer) => void;
  onNotice: (notice: SsdpNotice) => void;
  anyLost: () => boolean;
}

const TICK_MS = 5000;
/** Not every model is known to announce itself, so searches never stop. Each costs as much CPU as a hundred polls. */
const ROUTINE_MS = 600_000;
const WHILE_NONE_ANSWER_MS = 300_000;
/** After a loss, and while nothing answers, pauses grow from this: devices come up later than Homebridge. */
const SHORTEST_PAUSE_MS = 5000;
const PAUSE_GROWTH = 3;
/** A device that is lost again within this time, or is sent commands while absent, earns one search a minute at most. */
const SAME_LOSS_MS = 600_000;
const SAME_LOSS_PAUSE_MS = 60_000;

/** Listens for announcements, and decides when to search: often at the start and just after a loss, otherwise seldom. */
export class Discovery {
  /** The result of the last search. */
  outcome?: { answers: number; failure?: string };
  private readonly options: DiscoveryOptions;
  private readonly lostAt = new Map<string, number>();
  private running?: Promise<void>;
  private endedAt = -Infinity;
  private pauseMs = SHORTEST_PAUSE_MS;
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
    const { scope, searcher, onNotice } = this.options;
    this.timer?.cancel();
    this.timer = scope.after(TICK_MS, () => this.tick());
    if (this.running) return;
    const network = this.addresses.join();
    const changed = network !== this.network;
    this.network = network;
    if (changed) {
      this.pauseMs = SHORTEST_PAUSE_MS;
      searcher.listen((notice) => (isVirtual(notice.udn) ? undefined : onNotice(notice)));
    }
    if (changed || scope.clock.monotonic() - this.endedAt >= this.pauseMs) scope.run(() => this.search());
  }

  /** The device cannot be reached where it was, and may have a new address. */
  noteLoss(udn: string): void {
    const now = this.options.scope.clock.monotonic();
    const isSameLoss = now - (this.lostAt.get(udn) ?? -Infinity) < SAME_LOSS_MS;
    this.lostAt.set(udn, now);
    this.pauseMs = Math.min(this.pauseMs, isSameLoss ? SAME_LOSS_PAUSE_MS : SHORTEST_PAUSE_MS);
    this.tick();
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
    const grown = Math.min(this.pauseMs * PAUSE_GROWTH, answers > 0 ? ROUTINE_MS : WHILE_NONE_ANSWER_MS);
    this.pauseMs = answers > 0 && !anyLost() ? ROUTINE_MS : grown;
  }
}
