import { Emitter, type Unsubscribe } from '../../support/emitter.ts';
import type { Timer } from '../../support/clock.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Scope } from '../../support/scope.ts';
import type { RadioChild } from './radio-child.ts';
import type { Advertisement } from './radio.ts';

/** Another program can stop our scan without notice, so a scan that hears nothing is restarted. */
const SILENCE_MS = 3000;
/** After a suspend, a controller can accept scans and hear nothing. A new process resets it. */
const SILENCES_UNTIL_DEAF = 3;
/** A process that has never heard anything may simply have no device in range. */
const QUIET_PLACE_MS = 30 * 60_000;
/** noble remembers every address for good, and phones keep changing theirs. */
const ADDRESSES_PER_PROCESS = { unlinked: 2000, linked: 10_000 };
const FRESH_FOR_MS = 2000;

/** The state that belongs to one radio process, and ends with it. */
interface Run {
  child: RadioChild;
  startedAt: number;
  heard: Map<string, { advertisement?: Advertisement; at: number }>;
  silences: number;
  scan?: { since: number; heardAnything: boolean; watchdog: Timer };
}

/** One unfiltered scan, on while anybody listens. Scans and connects share a queue, since noble can do only one. */
export class Scanner {
  private readonly scope: Scope;
  private readonly hasLinks: () => boolean;
  private readonly advertisements: Emitter<Advertisement>;
  private readonly queue = new KeyedQueue<Run>();
  private listeners = 0;
  private listenedBefore = 0;
  private run?: Run;

  constructor(scope: Scope, hasLinks: () => boolean) {
    this.scope = scope;
    this.hasLinks = hasLinks;
    this.advertisements = new Emitter(scope.log);
  }

  get wanted(): boolean {
    return this.listeners > 0;
  }

  /** The time spent really scanning, which stands still during connects and restarts. */
  get listenedMs(): number {
    const since = this.run?.scan?.since;
    return this.listenedBefore + (since === undefined ? 0 : this.scope.clock.monotonic() - since);
  }

  attach(child: RadioChild): void {
    const run: Run = { child, startedAt: this.scope.clock.monotonic(), heard: new Map(), silences: 0 };
    this.run = run;
    child.scope.onClose(() => this.markStopped(run));
    child.reports.on((report) => {
      if (report.type === 'advertisement') this.onAdvertisement(run, report.advertisement);
    });
    this.sync();
  }

  listen(listener: (advertisement: Advertisement) => void): Unsubscribe {
    let listening = true;
    const unsubscribe = this.advertisements.on((advertisement) => listener(advertisement));
    this.listeners++;
    this.sync();
    return () => {
      if (!listening) return;
      listening = false;
      unsubscribe();
      this.listeners--;
      this.sync();
    };
  }

  /** An advertisement so recent that a connect need not wait for another. It is good for one connect. */
  takeFresh(address: string): Advertisement | undefined {
    const entry = this.run?.child.scope.closed ? undefined : this.run?.heard.get(address);
    if (!entry || this.scope.clock.monotonic() - entry.at > FRESH_FOR_MS) return undefined;
    const { advertisement } = entry;
    entry.advertisement = undefined;
    return advertisement;
  }

  /** Runs `task` with the scan off and no other such task running. */
  async paused<T>(task: () => Promise<T>): Promise<T> {
    const { run } = this;
    if (!run) return task();
    try {
      return await this.queue.run(run, async () => {
        await this.setScanning(run, false);
        return task();
      });
    } finally {
      this.sync();
    }
  }

  private sync(): void {
    const { run } = this;
    if (run) this.scope.run(() => this.queue.run(run, () => this.setScanning(run, this.wanted)));
  }

  /** Never repeats a stop: some chips refuse that, and noble then waits for ever. */
  private async setScanning(run: Run, on: boolean): Promise<void> {
    const { scope } = run.child;
    if (scope.closed || on === (run.scan !== undefined)) return;
    if (on) {
      const watchdog = scope.every(SILENCE_MS, () => this.checkHearing(run));
      run.scan = { since: scope.clock.monotonic(), heardAnything: false, watchdog };
    } else this.markStopped(run);
    await run.child.insist('scan', { on });
  }

  private markStopped(run: Run): void {
    if (!run.scan) return;
    this.listenedBefore += this.scope.clock.monotonic() - run.scan.since;
    run.scan.watchdog.cancel();
    run.scan = undefined;
  }

  private async checkHearing(run: Run): Promise<void> {
    if (run.scan?.heardAnything) {
      run.scan.heardAnything = false;
      return;
    }
    const couldHear = run.heard.size > 0 || this.scope.clock.monotonic() - run.startedAt > QUIET_PLACE_MS;
    if (++run.silences >= SILENCES_UNTIL_DEAF && couldHear && !this.hasLinks()) {
      run.child.end({ fault: 'retired', detail: 'it hears nothing' });
    } else await this.paused(() => Promise.resolve());
  }

  private onAdvertisement(run: Run, advertisement: Advertisement): void {
    run.silences = 0;
    if (run.scan) run.scan.heardAnything = true;
    run.heard.set(advertisement.address, { advertisement, at: this.scope.clock.monotonic() });
    this.advertisements.emit(advertisement);
    if (run.heard.size > ADDRESSES_PER_PROCESS[this.hasLinks() ? 'linked' : 'unlinked']) {
      run.child.end({ fault: 'retired', detail: 'to free memory' });
    }
  }
}
