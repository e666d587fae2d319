import type { Characteristic, HAP, PlatformAccessory, Service } from 'homebridge';
import { EVE_HISTORY, eveUuid } from '../../support/eve-uuids.ts';
import type { EveRun } from '../store/records.ts';
import { firstWanted, KEPT_RECORDS, NO_MORE_RECORDS, readsFrom, statusFrame } from './frames.ts';
import { entriesIn, type EveLog } from './log.ts';

const TIMES_OPENED = eveUuid('E863F129');

export function historyServiceOf({ services }: PlatformAccessory): Service | undefined {
  return services.find(({ UUID }) => UUID === EVE_HISTORY);
}

/** Answers the Eve app on one accessory. */
export class EveService {
  readonly log: EveLog;
  private readonly hap: HAP;
  private readonly loadRuns: () => Promise<EveRun[]>;
  /** Each phone reads at its own pace. */
  private readonly unread = new WeakMap<object, Buffer[]>();

  constructor(hap: HAP, log: EveLog, loadRuns: () => Promise<EveRun[]>) {
    this.hap = hap;
    this.log = log;
    this.loadRuns = loadRuns;
  }

  /** It may be called again, after the accessory has changed. */
  bind({ services }: PlatformAccessory): void {
    const { log } = this;
    const find = (id: string, among = services): Characteristic | undefined =>
      among.flatMap(({ characteristics }) => characteristics).find(({ UUID }) => UUID === eveUuid(id));
    find('E863F11C')?.onSet((value, _context, connection) => this.request(value, connection ?? this));
    find('E863F117')?.onGet((_context, connection) =>
      (this.unread.get(connection ?? this)?.shift() ?? NO_MORE_RECORDS).toString('base64'),
    );
    // On a meter, the same characteristic resets the energy total.
    const counting = services.filter(({ characteristics }) =>
      characteristics.some(({ UUID }) => UUID === TIMES_OPENED),
    );
    find('E863F112', counting)?.onSet(() => log.resetOpened());

    log.onEntry = (): void => {
      const { reference = 0, activated = reference, opened = 0, openSeconds = 0, closedSeconds = 0 } = log.carry ?? {};
      find('E863F116')?.updateValue(statusFrame(log.kind, log.carry).toString('base64'));
      find('E863F11A')?.updateValue(activated - reference);
      find('E863F129')?.updateValue(opened);
      find('E863F118')?.updateValue(openSeconds);
      find('E863F119')?.updateValue(closedSeconds);
    };
    log.onEntry();
  }

  private async request(value: unknown, connection: object): Promise<void> {
    const { HapStatusError, HAPStatus } = this.hap;
    const wanted = typeof value === 'string' ? firstWanted(Buffer.from(value, 'base64')) : undefined;
    if (wanted === undefined) throw new HapStatusError(HAPStatus.INVALID_VALUE_IN_REQUEST);
    const runs = await this.loadRuns().catch(() => {
      throw new HapStatusError(HAPStatus.SERVICE_COMMUNICATION_FAILURE);
    });
    const { kind, carry: extent } = this.log;
    const entries = entriesIn(runs, (extent?.last ?? 0) - KEPT_RECORDS);
    this.unread.set(connection, extent ? readsFrom(wanted, { kind, extent, entries }) : []);
  }
}
