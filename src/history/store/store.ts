import { readdir, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import type { Zone } from '../../rules/zone.ts';
import { codeOf } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import { DayTotals } from './day-totals.ts';
import { monthName, monthsAmong, type Segment, segmentName, segmentsAmong } from './file-names.ts';
import { appendLines, lastLines, markOf, removeLines, scanLines } from './line-file.ts';
import { type Carry, type DayLine, DETAIL_DAYS, type Line, SLOT_MS } from './records.ts';

/** Files go only when there are this many, so a clock that leaps ahead deletes nothing. */
const KEPT_SEGMENTS = { atLeast: DETAIL_DAYS + 1, atMost: 40 };
const KEPT_MONTHS = 121;
/** A day's batches wait in memory for a disk that fails. */
const MAX_WAITING_BATCHES = 144;

export interface Selection {
  /** One device, or all. */
  id?: string;
  firstDay: number;
  lastDay: number;
}

/** The history folder: segments of details, and a file of daily sums for each month. It does one thing at a time. */
export class Store {
  readonly folder: string;
  private readonly zone: Zone;
  private readonly queue = new KeyedQueue();
  private readonly forgotten = new Set<string>();
  private waiting: Line[][] = [];
  private segments: Segment[] = [];
  private months: string[] = [];
  private carried = new Map<string, Carry>();
  /** The newest segment's first write may have been torn, so it may lack what some devices carry. */
  private needsNewSegment = false;

  constructor(folder: string, zone: Zone) {
    this.folder = folder;
    this.zone = zone;
  }

  get hasWork(): boolean {
    return this.waiting.length > 0 || this.forgotten.size > 0;
  }

  /** The first day of which details may be held. */
  get firstDay(): number {
    return Math.min(...this.segments.map(({ firstDay }) => firstDay));
  }

  /** Resolves with what each device carries over from the last run. Only open segments are read: as a rule, one. */
  open(): Promise<ReadonlyMap<string, Carry>> {
    return this.inTurn(async () => {
      const names = await readdir(this.folder).catch((error: unknown) => {
        if (codeOf(error) === 'ENOENT') return [];
        throw error;
      });
      [this.segments, this.months] = [segmentsAmong(names), monthsAmong(names)];
      await this.reopenAfterRestore(names);
      // A segment is closed only when the first write of the next is safe on the disk.
      const unclosed = this.segments.filter((segment) => segment.open || segment === this.segments.at(-1));
      this.needsNewSegment = unclosed.length > 1;
      const lines: Line[] = [];
      for (const segment of unclosed) lines.push(...((await lastLines(this.pathOf(segment))) as Line[]));
      this.carried = new Map(lines.flatMap(({ id, carry }) => (this.forgotten.has(id) ? [] : [[id, carry]])));
      return this.carried;
    });
  }

  add(batch: Line[]): void {
    if (this.waiting.push(batch) > MAX_WAITING_BATCHES) this.waiting.shift();
  }

  /** Its lines are out of sight at once, and off the disk after the next `purge` or `save`. */
  forget(id: string): void {
    this.forgotten.add(id);
    this.carried.delete(id);
    this.waiting = this.waiting.map((batch) => batch.filter((line) => line.id !== id));
  }

  purge(): Promise<void> {
    return this.inTurn(() => this.removeForgotten());
  }

  /** Writes what is waiting in one append. The first batch of a day also sums up the day before. */
  save(today: number): Promise<void> {
    return this.inTurn(async () => {
      await this.removeForgotten();
      const batches = this.waiting.splice(0);
      try {
        await this.append(batches.flat(), today);
      } catch (error) {
        this.waiting.unshift(...batches.map((batch) => batch.filter(({ id }) => !this.forgotten.has(id))));
        throw error;
      }
      for (const segment of this.segments.slice(0, -1)) if (segment.open) await this.close(segment);
      await this.prune(today);
    });
  }

  /**
   * Visits the lines that may touch the selected days: the `unsaved` ones, then the segments from newest to oldest.
   * `isWanted` is asked before each segment.
   */
  readLines(
    selection: Selection,
    unsaved: () => Line[],
    visit: (line: Line) => void,
    isWanted: (segment: Segment) => boolean = () => true,
  ): Promise<void> {
    return this.inTurn(async () => {
      this.inMemory(selection, unsaved).forEach(visit);
      for (const segment of this.touching(selection).reverse()) {
        if (isWanted(segment)) await this.scan(segmentName(segment), selection.id, visit);
      }
    });
  }

  /** Without an id, it is for the meters. It may hold days on either side of the selection too. */
  readDays(selection: Selection, unsaved: () => Line[]): Promise<DayTotals> {
    return this.inTurn(async () => {
      const totals = new DayTotals();
      const addSlots = (line: Line): void => totals.addSlots(line, this.zone);
      this.inMemory(selection, unsaved).forEach(addSlots);
      const open = this.touching(selection).filter((segment) => segment.open);
      for (const segment of open) await this.scan(segmentName(segment), selection.id, addSlots, '"slots":');
      const [first, last] = [monthName(selection.firstDay), monthName(selection.lastDay)];
      for (const month of this.months.filter((name) => name >= first && name <= last)) {
        // A segment whose closing was cut short is summed up again, and must count once.
        const counted = new Set<string>();
        const add = (line: DayLine): void => {
          const key = `${line.segment} ${line.day} ${line.id}`;
          if (!counted.has(key) && !open.some(({ number }) => number === line.segment)) totals.add(line);
          counted.add(key);
        };
        await this.scan(month, selection.id, add, '"wh":');
      }
      return totals;
    });
  }

  bytes(): Promise<number> {
    return this.inTurn(async () => {
      const sizes = this.names().map((name) => stat(this.pathOf(name)).catch(() => ({ size: 0 })));
      return (await Promise.all(sizes)).reduce((sum, { size }) => sum + size, 0);
    });
  }

  /**
   * A backup that is copied over this folder brings back an open segment that has been closed since, and older daily
   * sums. The closed one holds more, so it takes that place, and everything from there on is summed up again.
   */
  private async reopenAfterRestore(names: readonly string[]): Promise<void> {
    const isStale = (segment: Segment): boolean =>
      segment.open && names.includes(segmentName({ ...segment, open: false }));
    const first = this.segments.find(isStale)?.number ?? Infinity;
    this.segments = this.segments.filter((segment) => !isStale(segment));
    // Newest first, so that a start after a power cut still finds the stale one.
    for (const segment of this.segments.filter(({ number, open }) => number >= first && !open).reverse()) {
      await rename(this.pathOf(segment), this.pathOf({ ...segment, open: true }));
      segment.open = true;
    }
  }

  private async append(lines: Line[], today: number): Promise<void> {
    if (lines.length === 0) return;
    const { firstDay, lastDay } = this.daysOf(lines) ?? { firstDay: today, lastDay: today };
    const newest = this.segments.at(-1);
    if (newest?.open && !this.needsNewSegment && firstDay >= newest.firstDay && lastDay === newest.lastDay) {
      await appendLines(this.pathOf(newest), lines);
    } else {
      // A segment begins with what every device carries, so that a start need read no other.
      const present = new Set(lines.map(({ id }) => id));
      const carried = [...this.carried].flatMap(([id, { spent, ...carry }]) =>
        present.has(id) || Object.keys(carry).length === 0 ? [] : { id, carry: { ...carry, spent } },
      );
      const segment = { number: (newest?.number ?? 0) + 1, firstDay, lastDay, open: true };
      await appendLines(this.pathOf(segment), [...carried, ...lines]);
      this.segments.push(segment);
      this.needsNewSegment = false;
    }
    for (const { id, carry } of lines) if (!this.forgotten.has(id)) this.carried.set(id, carry);
  }

  private daysOf(lines: readonly Line[]): Omit<Selection, 'id'> | undefined {
    let [from, to] = [Infinity, -Infinity];
    for (const { changes = [], slots = [] } of lines) {
      for (const [at] of changes) [from, to] = [Math.min(from, at), Math.max(to, at)];
      for (const [at, count] of slots) [from, to] = [Math.min(from, at), Math.max(to, at + (count - 1) * SLOT_MS)];
    }
    return from > to ? undefined : { firstDay: this.zone.dayOf(from), lastDay: this.zone.dayOf(to) };
  }

  private async close(segment: Segment): Promise<void> {
    const totals = new DayTotals();
    await this.scan(segmentName(segment), undefined, (line) => totals.addSlots(line, this.zone), '"slots":');
    const lines = totals.list().map((sums): DayLine => ({ ...sums, segment: segment.number }));
    for (const month of new Set(lines.map(({ day }) => monthName(day)))) {
      const ofMonth = lines.filter(({ day }) => monthName(day) === month);
      await appendLines(this.pathOf(month), ofMonth);
      this.months = monthsAmong([...new Set([...this.months, month])]);
    }
    await rename(this.pathOf(segment), this.pathOf({ ...segment, open: false })).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
    });
    segment.open = false;
  }

  private async prune(today: number): Promise<void> {
    const { atLeast, atMost } = KEPT_SEGMENTS;
    for (const segment of this.segments.slice(0, -atLeast)) {
      if (segment.lastDay >= today - DETAIL_DAYS && this.segments.length <= atMost) continue;
      await rm(this.pathOf(segment), { force: true });
      this.segments = this.segments.filter((each) => each !== segment);
    }
    for (const month of this.months.slice(0, -KEPT_MONTHS)) await rm(this.pathOf(month), { force: true });
    this.months = this.months.slice(-KEPT_MONTHS);
  }

  private async removeForgotten(): Promise<void> {
    for (const id of this.forgotten) {
      for (const name of this.names()) await removeLines(this.pathOf(name), id);
      this.forgotten.delete(id);
    }
  }

  private inMemory({ id }: Selection, unsaved: () => Line[]): Line[] {
    return [...this.waiting.flat(), ...unsaved()].filter((line) => id === undefined || line.id === id);
  }

  /** A day's margin allows for a change of time zone. */
  private touching({ firstDay, lastDay }: Selection): Segment[] {
    return this.segments.filter((segment) => segment.lastDay >= firstDay - 1 && segment.firstDay <= lastDay + 1);
  }

  /** `visit` takes the kind of line that the file holds. Without an `id`, only lines that contain `mark` are parsed. */
  private scan(
    name: string,
    id: string | undefined,
    visit: (line: Line & DayLine) => void,
    mark?: string,
  ): Promise<void> {
    return scanLines(this.pathOf(name), id === undefined ? mark : markOf(id), (json) => {
      const line = JSON.parse(json) as Line & DayLine;
      if (!this.forgotten.has(line.id)) visit(line);
    });
  }

  private names(): string[] {
    return [...this.segments.map(segmentName), ...this.months];
  }

  private pathOf(file: Segment | string): string {
    return path.join(this.folder, typeof file === 'string' ? file : segmentName(file));
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    return this.queue.run('files', task);
  }
}
