import { Backoff } from '../../support/backoff.ts';
import { sleep } from '../../support/deadline.ts';
import { messageOf } from '../../support/errors.ts';
import type { HostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import type { WemoUnit } from './unit.ts';

const RETRY = { firstMs: 1000, maxMs: 15_000 };
/** A known device is looked for by its own unit. This finds another that has taken its place. */
const REPLACED_MS = 60_000;

/** One entry of `wemo.hosts`. The address is retried until a device answers there. */
export class ManualHost {
  readonly address: HostAddress;
  /** Why nothing was found there, unless a known device already reports that. */
  problem?: string;
  private unit?: WemoUnit;

  constructor(address: HostAddress, unit?: WemoUnit) {
    this.address = address;
    this.unit = unit;
  }

  leadsTo(unit: WemoUnit): boolean {
    return this.unit === unit;
  }

  async watch(scope: Scope, find: () => Promise<WemoUnit>): Promise<void> {
    const backoff = new Backoff(RETRY);
    while (!scope.closed) {
      const settled = this.unit?.scope.closed === false && !this.unit.lost;
      if (!settled) await this.attempt(scope, find);
      if (settled) backoff.reset();
      await sleep(scope.clock, this.unit ? REPLACED_MS : backoff.next(), scope.signal);
    }
  }

  private async attempt(scope: Scope, find: () => Promise<WemoUnit>): Promise<void> {
    try {
      this.unit = await find();
      this.problem = undefined;
    } catch (error) {
      if (scope.closed || this.unit?.scope.closed === false) return;
      if (this.problem === undefined) scope.log.warn(`${messageOf(error)} Hearth will keep trying.`);
      this.problem = messageOf(error);
    }
  }
}
