import { untilAborted } from '../../support/deadline.ts';
import { Emitter, type Unsubscribe } from '../../support/emitter.ts';
import { codeOf, HearthError, toError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Advertisement, ConnectOptions, FindOptions, Link, Radio, RadioStatus } from './radio.ts';
import { type Candidate, chooseSource } from './source-choice.ts';
import type { Source } from './source.ts';
import { notHeard } from './supervised-radio.ts';
import { unavailable } from './supervisor.ts';

const FIND_WITHIN_MS = 8000;
/** Extra time for a search, since a source does not scan while it connects. */
const FIND_GRACE_MS = 15_000;
const FRESH_FOR_MS = 2000;
/** The first source to hear a device is not always the nearest. */
const SURVEY_MS = 1000;
/** A device that the adapter did not hear is spared the wait of a survey for this long, unless a connect fails. */
const OUT_OF_RANGE_FOR_MS = 10 * 60_000;
const FAILURES_COUNT_FOR_MS = 10 * 60_000;

interface Member {
  source: Source;
  connecting: number;
  /** By address. */
  failures: Map<string, { count: number; at: number }>;
}

export interface Route {
  source: Source;
  rssi: number;
  connected: boolean;
}

/** One radio over several sources. Each connect takes the best of them; an open link is never moved. */
export class RadioPool implements Radio {
  private readonly scope: Scope;
  private readonly members: Member[];
  private readonly statuses: Emitter<RadioStatus>;
  /** By address; `undefined` while the link is being made. */
  private readonly links = new Map<string, { link: Link; source: Source } | undefined>();
  /** By address. What was heard before a connect says nothing about whether the device is there after it. */
  private readonly triedAt = new Map<string, number>();
  /** By address: when the adapter last listened for the device in vain. */
  private readonly missedAt = new Map<string, number>();

  /** If no source works, the first one's reason is given. */
  constructor(scope: Scope, sources: readonly Source[]) {
    this.scope = scope;
    this.members = sources.map((source) => ({ source, connecting: 0, failures: new Map() }));
    this.statuses = new Emitter(scope.log);
    let last = this.status.state;
    for (const source of sources) {
      source.onStatus(({ state }) => {
        const { status } = this;
        // Each source that comes back is a reason to retry, since it may be the only one near a device.
        if (status.state !== last || state === 'ready') this.statuses.emit(status);
        last = status.state;
      });
    }
  }

  get status(): RadioStatus {
    const statuses = this.members.map(({ source }) => source.status);
    const first = (state: RadioStatus['state']): RadioStatus | undefined =>
      statuses.find((each) => each.state === state);
    return first('ready') ?? first('starting') ?? first('idle') ?? first('unavailable') ?? { state: 'idle' };
  }

  onStatus(listener: (status: RadioStatus) => void): Unsubscribe {
    return this.statuses.on(listener);
  }

  async ready(signal?: AbortSignal): Promise<void> {
    for (const { source } of this.members) source.wake();
    await this.until<undefined>(signal, (scope, resolve, reject) => {
      const look = (status: RadioStatus): void => {
        if (status.state === 'ready') resolve(undefined);
        else if (status.state === 'unavailable') reject(unavailable(status));
      };
      scope.onClose(this.onStatus(look));
      look(this.status);
    });
  }

  /** Like `ready`, but first tries the sources that have failed: the user may just have fixed something. */
  async check(signal: AbortSignal = this.scope.signal): Promise<void> {
    const checked = Promise.all(this.members.map(({ source }) => source.check(this.scope.signal)));
    checked.catch(() => undefined);
    if (this.status.state !== 'ready') await untilAborted(checked, signal);
    await this.ready(signal);
  }

  listen(listener: (advertisement: Advertisement) => void): Unsubscribe {
    const stops = this.members.map(({ source }) => source.listen((advertisement) => listener(advertisement)));
    return () => {
      for (const stop of stops) stop();
    };
  }

  async find(
    matches: (advertisement: Advertisement) => boolean,
    { withinMs = FIND_WITHIN_MS, signal }: FindOptions = {},
  ): Promise<Advertisement | undefined> {
    await this.ready(signal);
    return this.until<Advertisement | undefined>(signal, (scope, resolve, reject) => {
      scope.onClose(this.listen((advertisement) => matches(advertisement) && resolve(advertisement)));
      scope.onClose(this.onStatus((status) => status.state === 'unavailable' && reject(unavailable(status))));
      const step = Math.min(withinMs, 500);
      let remaining = withinMs;
      let countedAt = scope.clock.monotonic();
      const count = (): void => {
        const now = scope.clock.monotonic();
        if (this.members.every(({ connecting }) => connecting === 0)) remaining -= now - countedAt;
        countedAt = now;
        if (remaining <= 0) resolve(undefined);
        else scope.after(Math.min(step, Math.max(remaining, 50)), count);
      };
      scope.after(step, count);
      scope.after(withinMs + FIND_GRACE_MS, () => resolve(undefined));
    });
  }

  async connect(address: string, options: ConnectOptions = {}): Promise<Link> {
    const previous = this.links.get(address);
    if (previous && !previous.link.open) {
      await previous.link.close();
      if (this.links.get(address) === previous) this.links.delete(address);
    }
    if (this.links.has(address)) throw new HearthError('conflict', `Hearth is already connected to ${address}.`);
    this.links.set(address, undefined);
    try {
      await this.hear(address, options);
      await this.survey(address, options.signal);
      const made = await this.connectThroughBest(address, options);
      this.links.set(address, made);
      made.link.onClose(() => {
        void made.link.close().then(() => this.links.get(address) === made && this.links.delete(address));
      });
      return made.link;
    } catch (error) {
      this.links.delete(address);
      throw error;
    }
  }

  /** The source that a device is connected through, or else the one that hears it best. */
  routeOf(address: string): Route | undefined {
    const made = this.links.get(address);
    if (made?.link.open) return { source: made.source, rssi: made.link.rssi, connected: true };
    const [best] = this.candidates(address).sort((a, b) => b.rssi - a.rssi);
    return best && { source: best.member.source, rssi: best.rssi, connected: false };
  }

  /** A connect to an absent device blocks its source, a proxy for 20 s, so the device must be heard first. */
  private async hear(address: string, { withinMs, signal, subject }: ConnectOptions): Promise<void> {
    await this.ready(signal);
    const { clock, trace } = this.scope;
    const isPresent = (): boolean => {
      const after = Math.max(clock.monotonic() - FRESH_FOR_MS, this.triedAt.get(address) ?? -Infinity);
      return this.candidates(address).some(({ at }) => at > after);
    };
    const search = (enough: () => boolean, ms?: number): Promise<unknown> =>
      this.find((heard) => heard.address === address && enough(), { withinMs: ms, signal });
    if (!isPresent() && !(await search(isPresent, withinMs))) {
      trace.received(subject ?? address, 'no advertisement');
      throw notHeard(address);
    }
  }

  /** Gives the sources that have not heard the device a moment to do so. */
  private async survey(address: string, signal?: AbortSignal): Promise<void> {
    const { clock } = this.scope;
    const missing = (): Member[] =>
      this.members.filter(({ source }) => source.status.state !== 'unavailable' && !source.lastHeard(address));
    const now = clock.monotonic();
    const isDue = now - (this.missedAt.get(address) ?? -Infinity) >= OUT_OF_RANGE_FOR_MS;
    const unasked = isDue ? missing().find(({ source }) => !source.alwaysListens) : undefined;
    const from = unasked ? now : Math.min(now, ...this.candidates(address).map(({ since }) => since));
    const remaining = from + SURVEY_MS - now;
    if (remaining <= 0 || missing().length === 0) return;
    const canScan = unasked?.source.status.state === 'ready' && unasked.connecting === 0;
    const enough = (): boolean =>
      missing().length === 0 ||
      (unasked?.source.lastHeard(address) !== undefined &&
        this.candidates(address).some(({ since }) => clock.monotonic() - since >= SURVEY_MS));
    await this.until<undefined>(signal, (scope, resolve) => {
      scope.onClose(this.listen(() => enough() && resolve(undefined)));
      scope.after(remaining, () => resolve(undefined));
    });
    if (canScan && missing().includes(unasked)) this.missedAt.set(address, now);
  }

  /** Tries each source that hears the device at most once, so that one bad source does not fail the command. */
  private async connectThroughBest(address: string, options: ConnectOptions): Promise<{ link: Link; source: Source }> {
    const { clock, trace } = this.scope;
    const tried = new Set<Member>();
    let failure: Error | undefined;
    for (;;) {
      const { member } = chooseSource(this.candidates(address).filter((each) => !tried.has(each.member))) ?? {};
      if (!member) throw failure ?? notHeard(address);
      const { source, failures } = member;
      tried.add(member);
      trace.sent(options.subject ?? address, `through ${source.name}`);
      member.connecting++;
      try {
        const link = await source.connect(address, options);
        failures.delete(address);
        return { link, source };
      } catch (error) {
        options.signal?.throwIfAborted();
        this.scope.signal.throwIfAborted();
        failure ??= toError(error);
        this.missedAt.delete(address);
        if (codeOf(error) !== 'conflict') {
          failures.set(address, { count: this.failuresOf(member, address) + 1, at: clock.monotonic() });
        }
      } finally {
        member.connecting--;
        this.triedAt.set(address, clock.monotonic());
      }
    }
  }

  private candidates(address: string): (Candidate & { member: Member; at: number; since: number })[] {
    return this.members.flatMap((member) => {
      const { source, connecting } = member;
      const sighting = source.lastHeard(address);
      const { links, maxLinks } = source.usage;
      if (!sighting || source.status.state !== 'ready' || maxLinks === 0) return [];
      const { advertisement, at, since } = sighting;
      const failures = this.failuresOf(member, address);
      const freeSlots = maxLinks - links - connecting;
      return { member, at, since, rssi: advertisement.rssi, connecting, failures, freeSlots };
    });
  }

  private failuresOf({ failures }: Member, address: string): number {
    const { count = 0, at = 0 } = failures.get(address) ?? {};
    return this.scope.clock.monotonic() - at < FAILURES_COUNT_FOR_MS ? count : 0;
  }

  /** A promise whose listeners and timers end when it settles, when `signal` aborts, or with the radio. */
  private async until<T>(
    signal: AbortSignal | undefined,
    start: (scope: Scope, resolve: (value: T) => void, reject: (error: Error) => void) => void,
  ): Promise<T> {
    signal?.throwIfAborted();
    const scope = this.scope.child();
    try {
      const work = untilAborted(new Promise<T>((resolve, reject) => start(scope, resolve, reject)), scope.signal);
      return await (signal ? untilAborted(work, signal) : work);
    } finally {
      void scope.close();
    }
  }
}
