import { unzipSync, zipSync } from 'fflate';
import initSqlJs, { type Database, type SqlValue } from 'sql.js';

const KEY = 'INTEGER PRIMARY KEY AUTOINCREMENT';

/** The tables as Belkin's app left them in 2016: no TARGETDEVICES yet. */
const APP_TABLES = `
  CREATE TABLE RULES(RuleID PRIMARY KEY, Name TEXT NOT NULL, Type TEXT NOT NULL, RuleOrder INTEGER, StartDate TEXT,
    EndDate TEXT, State TEXT, Sync TEXT);
  CREATE TABLE RULEDEVICES(RuleDevicePK ${KEY}, RuleID INTEGER, DeviceID TEXT, GroupID INTEGER, DayID INTEGER,
    StartTime INTEGER, RuleDuration INTEGER, StartAction REAL, EndAction REAL, SensorDuration INTEGER, Type INTEGER,
    Value INTEGER, Level INTEGER, ZBCapabilityStart TEXT, ZBCapabilityEnd TEXT, OnModeOffset INTEGER,
    OffModeOffset INTEGER, CountdownTime INTEGER, EndTime INTEGER);
  CREATE TABLE LOCATIONINFO(LocationPk ${KEY}, cityName TEXT, countryName TEXT, latitude TEXT, longitude TEXT,
    countryCode TEXT, region TEXT);
  CREATE TABLE BLOCKEDRULES(Primarykey ${KEY}, ruleId TEXT);`;

const TARGETS_TABLE = `CREATE TABLE IF NOT EXISTS TARGETDEVICES(TargetDevicesPK ${KEY}, RuleID INTEGER, DeviceID TEXT,
  DeviceIndex INTEGER)`;

type Cells = Record<string, SqlValue>;

export interface AppRule {
  name: string;
  /** Default: `Time Interval`. */
  type?: string;
  enabled?: boolean;
  /** RULEDEVICES rows. Columns that are left out are those of a rule from 17:00 to 21:00, daily. */
  rows: Cells[];
  targets?: string[];
}

const EVENING_ROW: Cells = {
  GroupID: 0,
  DayID: 0,
  StartTime: 61_200,
  RuleDuration: 14_400,
  StartAction: 1,
  EndAction: 0,
  SensorDuration: 0,
  Type: -1,
  Value: -1,
  Level: -1,
  ZBCapabilityStart: '',
  ZBCapabilityEnd: '',
  OnModeOffset: 0,
  OffModeOffset: 0,
  CountdownTime: 0,
  EndTime: 75_600,
};

const { Database: Sqlite } = await initSqlJs();

function insert(database: Database, table: string, cells: Cells): void {
  const columns = Object.keys(cells);
  database.run(
    `INSERT INTO ${table}(${columns.join()}) VALUES (${columns.map(() => '?').join()})`,
    Object.values(cells),
  );
}

/** A zipped rules database, with ids as text. `extraSql` runs last, to add oddities. */
export function appArchive(rules: readonly AppRule[], extraSql = '', entry = 'temppluginRules.db'): Uint8Array {
  const database = new Sqlite();
  database.run(APP_TABLES);
  rules.forEach(({ name, type = 'Time Interval', enabled = true, rows, targets = [] }, index) => {
    const RuleID = String(index + 1);
    const placeholders = { RuleOrder: 2, StartDate: '12201982', EndDate: '07301982', Sync: 'NOSYNC' };
    insert(database, 'RULES', { RuleID, Name: name, Type: type, State: enabled ? '1' : '0', ...placeholders });
    for (const row of rows) insert(database, 'RULEDEVICES', { RuleID, ...EVENING_ROW, ...row });
    targets.forEach((DeviceID, DeviceIndex) => {
      database.run(TARGETS_TABLE);
      insert(database, 'TARGETDEVICES', { RuleID, DeviceID, DeviceIndex });
    });
  });
  database.exec(extraSql);
  const file = database.export();
  database.close();
  return zipSync({ [entry]: file });
}

/** The rows that `sql` selects from a zipped database. Throws if the archive or the query is bad. */
export function queryArchive(archive: Uint8Array, sql: string, values?: SqlValue[]): Cells[] {
  const file = Object.entries(unzipSync(archive)).find(([name]) => name.endsWith('.db'))?.[1];
  if (!file) throw new Error('The archive holds no database.');
  const database = new Sqlite(file);
  try {
    const [{ columns, values: rows } = { columns: [], values: [] }] = database.exec(sql, values);
    return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, row[index] ?? null])));
  } finally {
    database.close();
  }
}
