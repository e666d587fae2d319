import type { Database, SqlJsStatic, SqlValue } from 'sql.js';
import { messageOf } from '../../../support/errors.ts';
import { builtFile, requireCommonJs } from '../../../support/package-info.ts';
import { truncate } from '../../../support/text.ts';
import { damaged } from './limits.ts';
import { type TableName, TABLES } from './schema.ts';

const SQLITE_HEAP_BYTES = 64 * 1024 * 1024;

/** One row, read leniently: any column may be missing, NULL or of another type than its table declares. */
export class Row {
  readonly rowid: number;
  private readonly values: Map<string, SqlValue | undefined>;

  constructor(columns: readonly string[], values: readonly SqlValue[]) {
    this.rowid = Number(values[0]);
    this.values = new Map(columns.map((column, index) => [column.toLowerCase(), values[index]]));
  }

  /** `'1'`, `1` and `1.0` are one rule, although SQLite does not think so. Empty for NULL. */
  get ruleId(): string {
    return String(this.number('RuleID') ?? this.text('RuleID'));
  }

  isText(column: string): boolean {
    return typeof this.values.get(column.toLowerCase()) === 'string';
  }

  text(column: string): string {
    const value = this.values.get(column.toLowerCase()) ?? '';
    return (typeof value === 'object' ? Buffer.from(value).toString() : String(value)).trim();
  }

  number(column: string): number | undefined {
    const text = this.text(column);
    return /^-?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : undefined;
  }
}

const initSqlJs = requireCommonJs(builtFile('sql.js/sql-wasm.cjs')) as () => Promise<SqlJsStatic>;
let sqlite: Promise<SqlJsStatic> | undefined;

/** A device's SQLite file, changed in place and by row, so that whatever we do not understand stays as it is. */
export class RulesDatabase {
  changed = false;
  private readonly database: Database;

  private constructor(database: Database) {
    this.database = database;
  }

  /** Without a file it is a new database with empty tables. */
  static async open(file?: Uint8Array): Promise<RulesDatabase> {
    const { Database } = await (sqlite ??= initSqlJs());
    const opened = new RulesDatabase(new Database(file?.slice()));
    try {
      opened.query(`PRAGMA hard_heap_limit = ${SQLITE_HEAP_BYTES}`);
      if (opened.query('PRAGMA quick_check(1)')[0]?.[0] !== 'ok') throw new Error('its pages are inconsistent');
    } catch (error) {
      opened.close();
      throw damaged(truncate(messageOf(error), 80));
    }
    if (!file) for (const table of Object.keys(TABLES) as TableName[]) opened.create(table);
    return opened;
  }

  /** None for a table that is missing. */
  rows(table: TableName): Row[] {
    if (this.columns(table).length === 0) return [];
    const [result] = this.database.exec(`SELECT _rowid_, * FROM ${table} ORDER BY 1`);
    return result?.values.map((values) => new Row(result.columns, values)) ?? [];
  }

  /** Above every id in any table, so that a new rule never inherits rows that a deleted one left behind. */
  nextRuleId(): number {
    const tables = this.query(
      `SELECT t.name FROM sqlite_master t, pragma_table_info(t.name) c
       WHERE t.type = 'table' AND t.sql NOT LIKE 'CREATE VIRTUAL%' AND c.name = 'RuleID' COLLATE NOCASE`,
    );
    const highest = tables.map(([name]) => {
      const from = `"${String(name).replaceAll('"', '""')}"`;
      const id = 'CAST(RuleID AS INTEGER)';
      return Number(this.query(`SELECT max(${id}) FROM ${from} WHERE ${id} < 0x7fffffff`)[0]?.[0]);
    });
    return Math.max(0, ...highest) + 1;
  }

  /** Creates the table if need be, and leaves out the columns that an older one lacks. */
  insert(table: TableName, row: Record<string, SqlValue>): void {
    this.create(table);
    const present = this.columns(table);
    const cells = Object.entries(row).filter(([column]) => present.includes(column.toLowerCase()));
    const [columns, values] = [cells.map(([column]) => column), cells.map(([, value]) => value)];
    this.change(`INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`, values);
  }

  update(table: TableName, row: Row, column: string, value: SqlValue): void {
    this.change(`UPDATE ${table} SET ${column} = ? WHERE _rowid_ = ?`, [value, row.rowid]);
  }

  delete(table: TableName, rows: readonly Row[]): void {
    for (const { rowid } of rows) this.change(`DELETE FROM ${table} WHERE _rowid_ = ?`, [rowid]);
  }

  export(): Uint8Array {
    return this.database.export();
  }

  close(): void {
    this.database.close();
  }

  private create(table: TableName): void {
    this.query(`CREATE TABLE IF NOT EXISTS ${table} (${TABLES[table].replace(/\s+/g, ' ')})`);
  }

  private columns(table: TableName): string[] {
    return this.query('SELECT lower(name) FROM pragma_table_info(?)', [table]).map(([name]) => String(name));
  }

  private change(sql: string, values: SqlValue[]): void {
    this.query(sql, values);
    this.changed = true;
  }

  private query(sql: string, values?: SqlValue[]): SqlValue[][] {
    return this.database.exec(sql, values)[0]?.values ?? [];
  }
}
