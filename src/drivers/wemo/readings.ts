import { isEmpty, without } from '../../devices/state.ts';
import type { Clock } from '../../support/clock.ts';
import { failedWith } from '../../transports/upnp/errors.ts';
import type { Fields } from '../../transports/upnp/xml.ts';
import type { Family, Values } from './family.ts';

/** A device stops trying to deliver an event well within this time. */
const LATE_WITHIN_MS = 60_000;

/**
 * The known values of one Wemo. Answers and events use separate connections and can arrive out of order, and Hearth's
 * own writes come back as events. This class decides which of them are real changes.
 */
export class Readings {
  values: Values = {};
  /** An event needs confirming, and no read has done that yet. */
  hasUnconfirmedEvent = false;
  private readonly clock: Clock;
  private readonly family: Family;
  /** The values from events since the current write began. */
  private heardDuringWrite?: Values;
  /** Until this time, an event may be older than the latest write or read. */
  private waryUntil = -Infinity;
  /** The values from events since the current read began. */
  private heardDuringRead?: Values;
  private hasRead = false;

  constructor(clock: Clock, family: Family) {
    this.clock = clock;
    this.family = family;
  }

  /** Resolves with whether the read found a change that should have come as an event, and did not. */
  async read(signal?: AbortSignal): Promise<boolean> {
    const heard = (this.heardDuringRead = {});
    const wasPrompted = this.hasUnconfirmedEvent;
    this.hasUnconfirmedEvent = false;
    try {
      const read = await this.family.read(signal);
      const previous = this.values;
      // An event that came meanwhile is as new as the answer, or a newer event will follow it.
      const changes = this.take({ ...read, ...heard });
      const news = this.hasRead ? Object.keys(changes) : [];
      this.hasRead = true;
      if (news.length > 0) this.beWary();
      return !wasPrompted && this.isUnannounced(news, previous);
    } catch (error) {
      this.hasUnconfirmedEvent ||= wasPrompted;
      throw error;
    } finally {
      this.heardDuringRead = undefined;
    }
  }

  /** `send` is given the values from the events that come while it runs. */
  async write(send: (heard: Values) => Promise<Values>): Promise<void> {
    const heard = (this.heardDuringWrite = {});
    try {
      this.take(await send(heard));
    } finally {
      // Only now can the write's echo be told from an event that undoes it.
      if (!isEmpty(this.changesIn(heard))) this.hasUnconfirmedEvent = true;
      this.heardDuringWrite = undefined;
      // Also after a failure: the write may have been carried out.
      this.beWary();
    }
  }

  /** Says whether the event changed anything, and whether the device should now be read. */
  hear(variables: Fields[], overtaken: boolean): { changed: boolean; read: boolean } {
    const { family, values, heardDuringWrite } = this;
    const writing = heardDuringWrite !== undefined;
    const heard = this.valuesIn(variables);
    if (!heard) return { changed: false, read: true };
    if (writing) Object.assign(heardDuringWrite, heard);
    const changes = this.changesIn(heard);
    if (isEmpty(changes)) return { changed: false, read: false };
    const mayBeOld = overtaken || writing || this.clock.monotonic() < this.waryUntil;
    if (family.needsConfirming?.(changes, { values, mayBeOld }) ?? mayBeOld) {
      this.hasUnconfirmedEvent ||= !writing;
      return { changed: false, read: !writing };
    }
    if (this.heardDuringRead) Object.assign(this.heardDuringRead, changes);
    // The first read sets the baseline, and includes this event.
    if (!this.hasRead) return { changed: false, read: false };
    this.take(changes);
    return { changed: true, read: family.needsRead?.(changes) === true || overtaken };
  }

  /** Undefined if the XML inside a variable is damaged. */
  private valuesIn(variables: Fields[]): Values | undefined {
    try {
      return variables.reduce<Values>((all, variable) => ({ ...all, ...without(this.family.hear(variable)) }), {});
    } catch (error) {
      if (failedWith(error, 'bad-reply', 'too-large')) return undefined;
      throw error;
    }
  }

  private isUnannounced(keys: string[], previous: Values): boolean {
    const { family, values } = this;
    const isEvented = (key: string): boolean =>
      previous[key] !== undefined &&
      (family.evented?.includes(key) || family.isEvented?.(key, values, previous)) === true;
    return !this.hasUnconfirmedEvent && keys.some(isEvented);
  }

  private beWary(): void {
    this.waryUntil = this.clock.monotonic() + LATE_WITHIN_MS;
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
