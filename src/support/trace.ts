import type { Clock } from './clock.ts';
import type { Logger } from './logger.ts';
import { withoutSecrets } from './secrets.ts';
import { spacedHex } from './spaced-hex.ts';
import { printable, truncate } from './text.ts';

/** The most characters kept of a text. A third as many bytes are kept, since each prints as three characters. */
export const MAX_TRACED_LENGTH = 480;
export const MAX_SUBJECTS = 256;
/** The newest exchanges of a subject are all kept. */
const RECENT = 20;
/** Of older exchanges only the start of each burst is kept, so that an animation does not push out what came before. */
const EARLIER = 20;
const KEPT_OF_BURST = 6;
const BURST_GAP_MS = 2000;

export type Direction = 'sent' | 'received';

export interface Exchange {
  at: string;
  direction: Direction;
  text: string;
  /** How many exchanges between this one and the one before it were not kept. */
  skipped?: number;
}

export interface SubjectExchanges {
  /** A device's id, or an address or a topic. */
  subject: string;
  name?: string;
  exchanges: Exchange[];
}

interface Entry {
  at: number;
  serial: number;
  placeInBurst: number;
  direction: Direction;
  /** Bytes are held as Latin-1, which is the cheapest copy. */
  content: string;
  isBytes: boolean;
  fullLength: number;
}

/** What went over the wire: each exchange is a debug line, and the last few of each subject stay in memory. */
export class Trace {
  /** Gives the name of the device whose id is `subject`. */
  nameOf: (subject: string) => string | undefined = () => undefined;
  private readonly clock: Clock;
  private readonly log: Logger;
  private readonly subjects = new Map<string, { earlier: Entry[]; recent: Entry[] }>();

  constructor(clock: Clock, log: Logger) {
    this.clock = clock;
    this.log = log;
  }

  /** `subject` is a device's id, or an address or a topic where no device is known. Never pass a key or a password. */
  sent(subject: string, content: string | Uint8Array): void {
    this.record(subject, 'sent', content);
  }

  received(subject: string, content: string | Uint8Array): void {
    this.record(subject, 'received', content);
  }

  /** Each subject's exchanges, oldest first. */
  list(): SubjectExchanges[] {
    return [...this.subjects].map(([subject, { earlier, recent }]) => ({
      subject: printable(withoutSecrets(subject)),
      name: this.nameOf(subject),
      exchanges: [...earlier, ...recent].map((entry, index, all): Exchange => {
        const skipped = entry.serial - (all[index - 1]?.serial ?? 0) - 1;
        const { at, direction } = entry;
        return { at: new Date(at).toISOString(), direction, text: textOf(entry), ...(skipped > 0 && { skipped }) };
      }),
    }));
  }

  private record(fullSubject: string, direction: Direction, content: string | Uint8Array): void {
    const subject = clip(fullSubject);
    const { earlier, recent } = this.subjects.get(subject) ?? this.admit(subject);
    const at = this.clock.now();
    const previous = recent.at(-1);
    const isBytes = typeof content !== 'string';
    const entry: Entry = {
      at,
      serial: (previous?.serial ?? 0) + 1,
      placeInBurst: previous && at - previous.at < BURST_GAP_MS ? previous.placeInBurst + 1 : 1,
      direction,
      content: isBytes ? Buffer.from(content.subarray(0, MAX_TRACED_LENGTH / 3)).toString('latin1') : clip(content),
      isBytes,
      fullLength: content.length,
    };
    const aged = recent.push(entry) > RECENT ? recent.shift() : undefined;
    if (aged && aged.placeInBurst <= KEPT_OF_BURST && earlier.push(aged) > EARLIER) earlier.shift();

    const line = (): string =>
      `${this.nameOf(subject) ?? withoutSecrets(subject)} ${direction === 'sent' ? '<-' : '->'} ${textOf(entry)}`;
    if (this.log.debugLazily) this.log.debugLazily(line);
    else this.log.debug(line());
  }

  /** Addresses and topics are evicted first, so that a flood of them removes no device's exchanges. */
  private admit(subject: string): { earlier: Entry[]; recent: Entry[] } {
    if (this.subjects.size >= MAX_SUBJECTS) {
      let [leaving = ''] = this.subjects.keys();
      for (const known of this.subjects.keys()) {
        if (this.nameOf(known) !== undefined) continue;
        leaving = known;
        break;
      }
      this.subjects.delete(leaving);
    }
    const entries = { earlier: [], recent: [] };
    this.subjects.set(subject, entries);
    return entries;
  }
}

/** A slice of a string keeps the whole string in memory, so the start is copied. */
function clip(text: string): string {
  return text.length <= MAX_TRACED_LENGTH ? text : Buffer.from(truncate(text, MAX_TRACED_LENGTH)).toString();
}

function textOf({ content, isBytes, fullLength }: Entry): string {
  const shown = isBytes ? spacedHex(Buffer.from(content, 'latin1')) : printable(withoutSecrets(content));
  return fullLength > content.length ? `${shown}…` : shown;
}
