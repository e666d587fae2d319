import type { SqlValue } from 'sql.js';
import { HearthError } from '../../../support/errors.ts';
import { printable } from '../../../support/text.ts';
import { wemoIdOf } from '../wemo-id.ts';
import type { RulesDatabase } from './database.ts';
import { decodeRules, type StoredRule } from './decode.ts';
import type { NewFirmwareRule } from './new-rule.ts';
import { findRule, WEEKDAYS } from './rule.ts';
import { ACTIONS, DAY_SECONDS, DAYS, LAST_MINUTE, RULE_TYPES, UNUSED } from './schema.ts';

/** `udn` is the device's own; `rule` is an id or a name. */
export type Edit =
  | { type: 'add'; udn: string; rule: NewFirmwareRule }
  | { type: 'enable'; rule: string; enabled: boolean }
  | { type: 'delete'; rule: string }
  | { type: 'long-press'; udn: string; target: string; wanted: boolean };

type Cells = Record<string, SqlValue>;

const LONG_PRESS_NAME = 'Hearth long press';

/** What Belkin's app writes into the columns that a schedule does not use. */
const PLAIN_ROW: Cells = {
  GroupID: 0,
  SensorDuration: 0,
  Type: UNUSED,
  Value: UNUSED,
  Level: UNUSED,
  ZBCapabilityStart: '',
  ZBCapabilityEnd: '',
  OnModeOffset: 0,
  OffModeOffset: 0,
  CountdownTime: 0,
};

/** Toggles the rule's targets, at any time of any day. */
const LONG_PRESS_ROW: Cells = {
  DayID: UNUSED,
  StartTime: 60,
  RuleDuration: LAST_MINUTE,
  EndTime: DAY_SECONDS,
  StartAction: ACTIONS.indexOf('toggle'),
  EndAction: UNUSED,
  SensorDuration: UNUSED,
  OnModeOffset: UNUSED,
  OffModeOffset: UNUSED,
  CountdownTime: UNUSED,
};

/** Returns what was done, in words that follow "before". */
export function applyEdit(database: RulesDatabase, edit: Edit): string {
  if (edit.type === 'long-press') {
    (edit.wanted ? addLongPressTarget : removeLongPressTarget)(database, edit.udn, edit.target);
    return `turning the long press ${edit.wanted ? 'on' : 'off'}`;
  }
  if (edit.type === 'add') {
    const { rule, udn } = edit;
    const type = rule.kind === 'schedule' ? RULE_TYPES.interval : RULE_TYPES.countdown;
    insertRule(database, { name: printable(rule.name), type, udn }, rowsOf(rule));
    return `adding "${rule.name}"`;
  }
  const all = decodeRules(database).map((stored) => ({ ...stored.rule, stored }));
  const { name, stored } = findRule(all, edit.rule);
  if (edit.type === 'delete') {
    deleteRule(database, stored);
    return `deleting "${name}"`;
  }
  setEnabled(database, stored, edit.enabled);
  return `${edit.enabled ? 'enabling' : 'disabling'} "${name}"`;
}

function rowsOf(rule: NewFirmwareRule): Cells[] {
  if (rule.kind === 'countdown') {
    const wholeDay = { DayID: UNUSED, StartTime: 0, RuleDuration: 0, EndTime: LAST_MINUTE };
    const actions = { StartAction: ACTIONS.indexOf('on'), EndAction: ACTIONS.indexOf('off') };
    return [{ ...wholeDay, ...actions, CountdownTime: rule.minutes * 60 }];
  }
  const start = secondsOf(rule.start);
  const end = rule.end === undefined ? undefined : secondsOf(rule.end);
  if (end === start) throw new HearthError('invalid', 'The rule ends when it starts; give another end, or none.');
  if (end === undefined && rule.endAction) throw new HearthError('invalid', 'An end action needs an end time.');
  const opposite = ({ on: 'off', off: 'on', toggle: 'toggle' } as const)[rule.startAction];
  const times = {
    StartTime: start,
    StartAction: ACTIONS.indexOf(rule.startAction),
    RuleDuration: end === undefined ? 0 : (end - start + DAY_SECONDS) % DAY_SECONDS,
    EndTime: end ?? UNUSED,
    EndAction: end === undefined ? UNUSED : ACTIONS.indexOf(rule.endAction ?? opposite),
  };
  const dayIds = WEEKDAYS.filter((day) => rule.days.includes(day)).map((day) => DAYS.indexOf(day) + 1);
  return dayIds.sort().map((DayID) => ({ DayID, ...times }));
}

function secondsOf(clockTime: string): number {
  const [hours = 0, minutes = 0] = clockTime.split(':').map(Number);
  return hours * 3600 + minutes * 60;
}

function insertRule(database: RulesDatabase, rule: { name: string; type: string; udn: string }, rows: Cells[]): number {
  const id = database.nextRuleId();
  const idsAreText = database.rows('RULES').some((row) => row.isText('RuleID'));
  database.insert('RULES', {
    RuleID: idsAreText ? String(id) : id,
    Name: rule.name,
    Type: rule.type,
    State: '1',
    // Placeholders, the same in every rule of Belkin's app.
    RuleOrder: 2,
    StartDate: '12201982',
    EndDate: '07301982',
    Sync: 'NOSYNC',
  });
  for (const row of rows) database.insert('RULEDEVICES', { RuleID: id, DeviceID: rule.udn, ...PLAIN_ROW, ...row });
  return id;
}

function setEnabled(database: RulesDatabase, { rule, row }: StoredRule, enabled: boolean): void {
  if (rule.enabled !== enabled) database.update('RULES', row, 'State', enabled ? '1' : '0');
}

/** Rows of other tables may mention the rule too. Their meaning is unknown, so they stay. */
function deleteRule(database: RulesDatabase, { row, deviceRows, targetRows }: StoredRule): void {
  database.delete('RULES', [row]);
  database.delete('RULEDEVICES', deviceRows);
  database.delete('TARGETDEVICES', targetRows);
}

/** The database can hold the long-press rules of the home's other switches too. */
function longPressRulesOf(database: RulesDatabase, udn: string): StoredRule[] {
  return decodeRules(database).filter(({ rule }) => rule.switches?.some((each) => wemoIdOf(each) === wemoIdOf(udn)));
}

function addLongPressTarget(database: RulesDatabase, udn: string, target: string): void {
  const own = longPressRulesOf(database, udn);
  const existing = own.find(({ rule }) => rule.enabled) ?? own[0];
  const targetRows = existing?.targetRows ?? [];
  const others = targetRows.filter((row) => wemoIdOf(row.text('DeviceID')) !== wemoIdOf(target));
  if (existing && !existing.rule.enabled && others.length > 0) {
    throw new HearthError(
      'conflict',
      `The device's long-press rule "${existing.rule.name}" is disabled and would switch other devices; enable or delete it first.`,
    );
  }
  if (existing) setEnabled(database, existing, true);
  if (others.length < targetRows.length) return;
  const RuleID =
    existing?.rule.id ??
    insertRule(database, { name: LONG_PRESS_NAME, type: RULE_TYPES.longPress, udn }, [LONG_PRESS_ROW]);
  const DeviceIndex = others.reduce((next, row) => Math.max(next, (row.number('DeviceIndex') ?? UNUSED) + 1), 0);
  database.insert('TARGETDEVICES', { RuleID, DeviceID: target, DeviceIndex });
}

function removeLongPressTarget(database: RulesDatabase, udn: string, target: string): void {
  for (const stored of longPressRulesOf(database, udn)) {
    const ours = stored.targetRows.filter((row) => wemoIdOf(row.text('DeviceID')) === wemoIdOf(target));
    const nothingElse = stored.rule.name === LONG_PRESS_NAME && ours.length === stored.targetRows.length;
    if (nothingElse) deleteRule(database, stored);
    else database.delete('TARGETDEVICES', ours);
  }
}
