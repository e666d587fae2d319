import type { SqlValue } from 'sql.js';
import type { SimulatedWemo } from '../wemo.ts';
import { queryArchive } from './app-database.ts';

export interface RulesFaults {
  /** Answers that storing failed. */
  refuse?: boolean;
  /** Answers that storing worked, and keeps the old rules. */
  forget?: boolean;
  /** The HTTP status of a download, in place of the archive. */
  downloadStatus?: number;
}

const ESCAPED_BODY = /<ruleDbBody>&lt;!\[CDATA\[([A-Za-z0-9+/=]+)\]\]&gt;<\/ruleDbBody>/;

/** Gives a simulated Wemo the `rules` service. RTOS firmware, and any with `early`, lacks `FetchRules`. */
export class RulesStore {
  /** The ZIP that it serves; absent until it has rules. */
  archive?: Uint8Array;
  version: number;
  faults: RulesFaults = {};

  constructor(wemo: SimulatedWemo, archive?: Uint8Array, { early = false } = {}) {
    this.archive = archive;
    this.version = archive ? 7 : 0;
    wemo.addAction('rules', 'GetRulesDBPath', () => ({ RulesDBPath: '/rules.db' }), { out: ['RulesDBPath'] });
    if (wemo.rtos) return;
    wemo.addPath('/rules.db', () => {
      const status = this.faults.downloadStatus ?? (this.archive ? 200 : 404);
      return status === 200
        ? { body: this.archive, headers: { 'Content-Type': 'application/octet-stream' } }
        : { status };
    });
    if (early) return;
    wemo.addAction(
      'rules',
      'FetchRules',
      () => ({ ruleDbVersion: this.version, ruleDbPath: `http://${wemo.address}/rules.db` }),
      { out: ['ruleDbPath', 'ruleDbVersion', 'errorInfo'] },
    );
    wemo.addAction(
      'rules',
      'StoreRules',
      ({ ruleDbVersion, processDb }, body) => {
        const stored = processDb === '1' && this.store(Number(ruleDbVersion), body);
        return { errorInfo: `Storing of rules DB ${stored ? 'Successful!' : 'failed!!'}\n` };
      },
      { in: ['ruleDbVersion', 'processDb', 'ruleDbBody'], out: ['errorInfo'] },
    );
  }

  /** No rows while it has no database. */
  query(sql: string, values?: SqlValue[]): Record<string, SqlValue>[] {
    return this.archive ? queryArchive(this.archive, sql, values) : [];
  }

  clear(): void {
    this.archive = undefined;
    this.version = 0;
  }

  private store(version: number, body: string): boolean {
    const base64 = ESCAPED_BODY.exec(body)?.[1];
    if (base64 === undefined || this.faults.refuse) return false;
    if (this.faults.forget) return true;
    this.archive = Buffer.from(base64, 'base64');
    this.version = version;
    return true;
  }
}
