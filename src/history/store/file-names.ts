import { dateOf, DAY_MS } from '../../rules/zone.ts';

// The format's version is in each name, so the files of a newer Hearth are neither read nor touched.

const SEGMENT = /^(\d+)_(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)(_open)?\.v1\.log$/;
const MONTH = /^days_(\d{4}-\d\d)\.v1\.log$/;

/** A file of details, usually of one day. The numbers give the order of writing, whatever the clock did. */
export interface Segment {
  number: number;
  firstDay: number;
  lastDay: number;
  /** Its sums are not in the files of days yet. */
  open: boolean;
}

export function segmentName({ number, firstDay, lastDay, open }: Segment): string {
  return `${number}_${dateOf(firstDay)}_${dateOf(lastDay)}${open ? '_open' : ''}.v1.log`;
}

/** Oldest first. */
export function segmentsAmong(names: readonly string[]): Segment[] {
  const segments = names.flatMap((name) => {
    const [, number, first = '', last = '', open] = SEGMENT.exec(name) ?? [];
    const [firstDay, lastDay] = [Date.parse(first) / DAY_MS, Date.parse(last) / DAY_MS];
    return firstDay <= lastDay ? { number: Number(number), firstDay, lastDay, open: open !== undefined } : [];
  });
  return segments.sort((a, b) => a.number - b.number);
}

/** The file of daily sums that holds `day`. These names sort by date. */
export function monthName(day: number): string {
  return `days_${dateOf(day).slice(0, 7)}.v1.log`;
}

export function monthsAmong(names: readonly string[]): string[] {
  return names.filter((name) => MONTH.test(name)).sort();
}
