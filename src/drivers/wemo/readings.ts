import { without } from '../../devices/state.ts';
import type { Clock } from '../../support/clock.ts';
import type { Fields } from '../../transports/upnp/xml.ts';
import type { Family, Values } from './family.ts';

/** A device that cannot deliver an event gives up on it well within this. */
const ECHO_WITHIN_MS = 60_000;

/**
 * What is known of one Wemo. Answers and events travel on separate connections and overtake each other, and our own
 * writes come back as events; this decides which of them is news.
 */
export class Readings {
  values: Values = {};
  private readonly clock: Clock;
  private readonly family: Family;
  private echoUntil = -Infinity;
  /** What events have said since the read in flight began. */
  private heardDuringRead?: Values;
  private hasRead = false;

  constructor(clock: Clock, family: Family) {
    this.clock = clock;
    this.family = family;
  }

  /** Resolves with the changes that only this read has found. */
  async read(signal?: AbortSignal): Promise<Values> {
    const heard = (this.heardDuringRead = {});
    try {
      const read = await this.family.read(signal);
      // An event that came meanwhile is as new as the answer, or has a newer one behind it.
      const changes = this.take({ ...read, ...heard });
      if (this.hasRead) return changes;
      this.hasRead = true;
      return {};
    } finally {
      this.heardDuringRead = undefined;
    }
  }

  async write(send: () => Promise<Values>): Promise<void> {
    this.echoUntil = Infinity;
    try {
      this.take(await send());
    } finally {
      // A write that failed may still have been carried out.
      this.echoUntil = this.clock.monotonic() + ECHO_WITHIN_MS;
    }
  }

  get mayHearEcho(): boolean {
    return this.clock.monotonic() < this.echoUntil;
  }

  /** Says whether the event changed anything, and whether the device should now be read. */
  hear(variables: Fields[], overtaken: boolean): { changed: boolean; read: boolean } {
    const { family, values, mayHearEcho: mayBeEcho } = this;
    const heard = variables.reduce<Values>((all, variable) => ({ ...all, ...without(family.hear(variable)) }), {});
    const changes = this.changesIn(heard);
    if (Object.keys(changes).length === 0) {
      // It may undo a write whose answer is still on its way.
      const writing = this.echoUntil === Infinity;
      return { changed: false, read: writing && Object.keys(heard).length > 0 };
    }
    const doubted = overtaken || (family.doubts?.(changes, { values, mayBeEcho }) ?? mayBeEcho);
    if (doubted) return { changed: false, read: true };
    if (this.heardDuringRead) Object.assign(this.heardDuringRead, changes);
    // The first read is the baseline, and takes this with it.
    if (!this.hasRead) return { changed: false, read: false };
    this.take(changes);
    return { changed: true, read: family.needsRead?.(changes) ?? false };
  }

  private take(update: Values): Values {
    const previous = this.values;
    const changes = this.changesIn(update);
    this.values = { ...previous, ...changes };
    this.family.observe?.(this.values, previous);
    return changes;
  }

  private changesIn(update: Values): Values {
    return Object.fromEntries(
      Object.entries(update).filter(([key, value]) => value !== undefined && value !== this.values[key]),
    );
  }
}
