import { addressDigits } from '../../support/bluetooth-address.ts';
import { Backoff } from '../../support/backoff.ts';
import { messageOf } from '../../support/errors.ts';
import type { Advertisement } from '../../transports/bluetooth/radio.ts';
import type { Fleet } from './fleet.ts';
import { identifyGodox, radioIdIn } from './identify.ts';
import { modelName } from './models.ts';
import type { Provisioning } from './provisioning.ts';

const SCAN_MS = 10_000;

export interface AutoProvisionSettings {
  autoProvision: boolean;
  autoProvisionOnStartup: boolean;
  discoveryFilters: readonly string[];
  scanIntervalSeconds: number;
}

/** Filters can only narrow the choice: whatever they say, a device must call itself a Godox light. */
export function isWanted(advertisement: Advertisement, filters: readonly RegExp[]): boolean {
  if (identifyGodox(advertisement)?.provisioned !== false) return false;
  const { name, address } = advertisement;
  const facts = [name, modelName(radioIdIn(advertisement)), address, addressDigits(address)];
  return filters.length === 0 || facts.some((fact) => fact && filters.some((filter) => filter.test(fact)));
}

/** Provisions factory-reset lights automatically, if the user has turned that on. */
export class AutoProvisioner {
  /** Why the last scan failed, if it did. */
  scanFailure?: string;
  private readonly fleet: Fleet;
  private readonly provisioning: Provisioning;
  private readonly settings: AutoProvisionSettings;
  private readonly filters: RegExp[];
  private readonly retries: Backoff;
  /** The lights that failed in the last round, so that each is logged once. */
  private failing = new Set<string>();

  constructor(fleet: Fleet, provisioning: Provisioning, settings: AutoProvisionSettings) {
    this.fleet = fleet;
    this.provisioning = provisioning;
    this.settings = settings;
    this.filters = settings.discoveryFilters.map((filter) => new RegExp(filter, 'i'));
    this.retries = new Backoff({ firstMs: 5000, maxMs: settings.scanIntervalSeconds * 1000 });
    if (settings.autoProvision || settings.autoProvisionOnStartup) fleet.scope.run(() => this.round());
  }

  private async round(): Promise<void> {
    const { scope } = this.fleet;
    try {
      await this.provisionAll();
    } catch (error) {
      if (scope.closed) return;
      // A failed scan says nothing about the lights, so it does not count as the start-up scan.
      if (!this.scanFailure) {
        scope.log.warn(`The scan for new Godox lights failed, and will be retried. ${messageOf(error)}`);
      }
      this.scanFailure = messageOf(error);
      scope.after(this.retries.next(), () => this.round());
      return;
    }
    if (this.settings.autoProvision) scope.after(this.settings.scanIntervalSeconds * 1000, () => this.round());
  }

  private async provisionAll(): Promise<void> {
    const { scope, radio, store } = this.fleet;
    const tried = new Set<string>();
    const failing = new Set<string>();
    const isNew = (address: string): boolean => !tried.has(address) && !store.data.forgotten.includes(address);
    for (;;) {
      const found = await radio.find((each) => isNew(each.address) && isWanted(each, this.filters), {
        withinMs: SCAN_MS,
        signal: scope.signal,
      });
      this.scanFailure = undefined;
      this.retries.reset();
      if (!found) break;
      const { address } = found;
      tried.add(address);
      try {
        await this.provisioning.provision({ address }, { signal: scope.signal, report: () => undefined });
      } catch (error) {
        scope.signal.throwIfAborted();
        failing.add(address);
        if (!this.failing.has(address)) scope.log.warn(`Could not provision ${address}. ${messageOf(error)}`);
      }
    }
    this.failing = failing;
  }
}
