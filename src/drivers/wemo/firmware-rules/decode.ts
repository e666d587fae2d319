import { comparable, printable, truncate } from '../../../support/text.ts';
import type { Row, RulesDatabase } from './database.ts';
import { MAX_RULES, oversized } from './limits.ts';
import { type FirmwareRule, type FirmwareTime, type FirmwareTiming, type Weekday, WEEKDAYS } from './rule.ts';
import { ACTIONS, DAY_SECONDS, DAYS, LAST_MINUTE, RULE_TYPES, UNUSED } from './schema.ts';

/** A rule with the rows that it was read from. */
export interface StoredRule {
  rule: FirmwareRule;
  row: Row;
  deviceRows: Row[];
  targetRows: Row[];
}

const KINDS = new Map<string, FirmwareRule['kind']>([
  [comparable(RULE_TYPES.interval), 'schedule'],
  [comparable(RULE_TYPES.simple), 'schedule'],
  [comparable(RULE_TYPES.countdown), 'countdown'],
  [comparable(RULE_TYPES.away), 'away'],
  [comparable(RULE_TYPES.longPress), 'long-press'],
]);

const DAY_SETS = new Map<number | undefined, readonly Weekday[]>([
  [0, WEEKDAYS],
  ...DAYS.map((day, index) => [index + 1, [day]] as const),
  [8, WEEKDAYS.slice(0, 5)],
  [9, WEEKDAYS.slice(5)],
]);

/** These codes come from one other tool alone, so they are read but never written. */
const SUN_CODES = new Map<number | undefined, 'sunrise' | 'sunset'>([
  [-2, 'sunrise'],
  [-3, 'sunset'],
]);

export function decodeRules(database: RulesDatabase): StoredRule[] {
  const rows = database.rows('RULES');
  if (rows.length > MAX_RULES) throw oversized(`${MAX_RULES} rules`);
  const devices = groupBy(database.rows('RULEDEVICES'), (row) => row.ruleId);
  const targets = groupBy(database.rows('TARGETDEVICES'), (row) => row.ruleId);
  const taken = new Set(['']);
  return rows.map((row) => {
    // A rule whose id is NULL or a duplicate owns no other rows, and is identified by its place in the table.
    const owns = !taken.has(row.ruleId);
    taken.add(row.ruleId);
    const [deviceRows = [], targetRows = []] = owns ? [devices.get(row.ruleId), targets.get(row.ruleId)] : [];
    const kind = KINDS.get(comparable(row.text('Type'))) ?? 'other';
    const id = owns ? row.ruleId : `row${row.rowid}`;
    const rule: FirmwareRule = {
      id,
      name: label(row.text('Name')) || label(`Rule ${id}`),
      enabled: row.number('State') === 1,
      kind,
      type: label(row.text('Type')),
      timings: timingsOf(kind, deviceRows, udnsOf(targetRows)),
      ...(kind === 'long-press' && { switches: udnsOf(deviceRows) }),
    };
    return { rule, row, deviceRows, targetRows };
  });
}

/** There is a row for each device and day. Days with the same times are joined, then devices with the same days. */
function timingsOf(kind: FirmwareRule['kind'], rows: Row[], listedTargets: string[]): FirmwareTiming[] {
  if (kind === 'long-press') {
    return rows.slice(0, 1).map((row) => ({ targets: listedTargets, days: [], startAction: action(row, 'Start') }));
  }
  const read = rows.map((row) => ({ row, udn: row.text('DeviceID'), times: timesOf(kind, row) }));
  const perDevice = [...groupBy(read, ({ udn, times }) => JSON.stringify([udn, times])).values()].map((group) => {
    const days = new Set(group.flatMap(({ row }) => DAY_SETS.get(row.number('DayID')) ?? []));
    return { row: group[0].row, timing: { days: WEEKDAYS.filter((day) => days.has(day)), ...group[0].times } };
  });
  const withRows = new Set(udnsOf(rows));
  const withoutRows = listedTargets.filter((udn) => !withRows.has(udn));
  return [...groupBy(perDevice, ({ timing }) => JSON.stringify(timing)).values()].map((group) => ({
    targets: [...udnsOf(group.map(({ row }) => row)), ...withoutRows],
    ...group[0].timing,
  }));
}

function timesOf(kind: FirmwareRule['kind'], row: Row): Omit<FirmwareTiming, 'targets' | 'days'> {
  if (kind === 'other') return {};
  const start = time(row.number('StartTime'), row.number('OnModeOffset'));
  const end = endOf(row, start);
  if (kind === 'away') return { start, end };
  if (kind === 'countdown') {
    const seconds = row.number('CountdownTime') ?? 0;
    const limited = start && end && (row.number('RuleDuration') ?? 0) < LAST_MINUTE - 60 && !sameTime(start, end);
    return { countdownSeconds: seconds > 0 ? seconds : undefined, ...(limited && { start, end }) };
  }
  const [startAction, endAction] = [action(row, 'Start'), action(row, 'End')];
  return { ...(start && startAction && { start, startAction }), ...(end && endAction && { end, endAction }) };
}

/** Belkin's app fills in both `RuleDuration` and `EndTime`; other tools leave the duration 0. */
function endOf(row: Row, start: FirmwareTime | undefined): FirmwareTime | undefined {
  const code = row.number('EndTime');
  const stated = code === LAST_MINUTE ? undefined : time(code, row.number('OffModeOffset'));
  const duration = row.number('RuleDuration') ?? 0;
  if (!start || duration <= 0 || (stated && 'sun' in stated)) return stated;
  if ('seconds' in start) return time(start.seconds + duration);
  return stated ?? { ...start, offsetSeconds: start.offsetSeconds + duration };
}

function time(code: number | undefined, offset = 0): FirmwareTime | undefined {
  const sun = SUN_CODES.get(code);
  if (sun) return { sun, offsetSeconds: offset === UNUSED ? 0 : Math.round(offset) };
  return code === undefined || code < 0 ? undefined : { seconds: Math.round(code) % DAY_SECONDS };
}

function sameTime(a: FirmwareTime, b: FirmwareTime): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

function action(row: Row, edge: 'Start' | 'End'): FirmwareTiming['startAction'] {
  return ACTIONS[row.number(`${edge}Action`) ?? UNUSED];
}

function udnsOf(rows: readonly Row[]): string[] {
  return [...new Set(rows.map((row) => label(row.text('DeviceID'))))].filter((udn) => udn !== '');
}

function label(text: string): string {
  return printable(truncate(text, 128)).trim();
}

/** `Map.groupBy` needs Node 21. */
function groupBy<T>(items: readonly T[], keyOf: (item: T) => string): Map<string, [T, ...T[]]> {
  const groups = new Map<string, [T, ...T[]]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}
