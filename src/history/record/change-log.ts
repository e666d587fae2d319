import type { Cause } from '../../devices/cause.ts';
import type { DeviceState } from '../../devices/state.ts';
import { DAY_MS, type Zone } from '../../rules/zone.ts';
import { count, truncate } from '../../support/text.ts';
import { TIMELINE_KEYS } from '../keys.ts';
import type { Carry, Change } from '../store/records.ts';

/** A device's room for changes. It grows through the day, so a bad morning does not blot out the evening. */
const ROOM_BYTES = { atMidnight: 8000, overTheDay: 16_000 };
const MAX_SUMMARY_LENGTH = 200;

/** One device's unsaved changes, held to its share of the disk. */
export class ChangeLog {
  spent: Carry['spent'];
  private readonly zone: Zone;
  private changes: Change[] = [];
  private dropped?: { at: number; number: number; state: DeviceState };

  constructor(zone: Zone) {
    this.zone = zone;
  }

  /** Returns whether there was room. */
  add(at: number, what: DeviceState | string, cause?: Cause): boolean {
    const wall = this.zone.wallOf(at);
    const day = Math.floor(wall / DAY_MS);
    const spent = this.spent?.[0] === day ? this.spent[1] : 0;
    if (spent >= ROOM_BYTES.atMidnight + ROOM_BYTES.overTheDay * (wall / DAY_MS - day)) {
      this.dropped ??= { at, number: 0, state: {} };
      this.dropped.at = at;
      this.dropped.number++;
      if (typeof what !== 'string') Object.assign(this.dropped.state, what);
      return false;
    }
    const change: Change = [at, typeof what === 'string' ? truncate(what, MAX_SUMMARY_LENGTH) : what];
    if (cause) change.push(cause.name === undefined && !cause.ruleChain ? cause.source : cause);
    this.spent = [day, spent + Buffer.byteLength(JSON.stringify(change))];
    this.changes.push(change);
    return true;
  }

  /** Changes without room are counted, and where they left the device is kept, so that its timeline ends right. */
  list(): Change[] {
    if (!this.dropped) return [...this.changes];
    const { at, number, state } = this.dropped;
    const ending = Object.fromEntries(TIMELINE_KEYS.flatMap((key) => (key in state ? [[key, state[key]]] : [])));
    const note: Change = [at, `${count(number, 'change')} not kept`];
    return [...this.changes, note, ...(Object.keys(ending).length > 0 ? [[at, ending] satisfies Change] : [])];
  }

  clear(): void {
    this.changes = [];
    this.dropped = undefined;
  }
}
