import type { API, PlatformAccessory } from 'homebridge';
import type { Device } from '../../devices/device.ts';
import type { Origin } from '../../devices/origin.ts';
import { codeOf } from '../../support/errors.ts';
import { EVE_HISTORY } from '../../support/eve-uuids.ts';
import type { History } from '../history.ts';
import { slotOf } from '../record/gauge.ts';
import type { EveRun } from '../store/records.ts';
import { type EveKind, isEveKind, tenthsOf } from './frames.ts';
import { EveLog, eveValueOf } from './log.ts';
import { readOldHistory } from './old-file.ts';
import { EveService, historyServiceOf } from './service.ts';

/** By then a new device has its accessory. */
const ACCESSORY_WITHIN_MS = 20;

/** Feeds every accessory that has Eve's history service: an entry at the end of each slot, and at each change. */
export class EveGraphs {
  private readonly history: History;
  private readonly api: API;
  private readonly accessories: () => PlatformAccessory[];
  private readonly services = new WeakMap<Device, Promise<EveService>>();
  private syncIsDue = false;

  constructor(history: History, api: API, accessories: () => PlatformAccessory[]) {
    this.history = history;
    this.api = api;
    this.accessories = accessories;
    const { scope, registry } = history;
    scope.onClose(registry.on(({ type }) => (type === 'added' || type === 'described') && this.syncSoon()));
    scope.onClose(history.slotEnds.on(() => this.addEntries()));
  }

  async sync(): Promise<void> {
    this.syncIsDue = false;
    for (const accessory of this.accessories()) {
      const kind = historyServiceOf(accessory)?.subtype;
      const { deviceId, origin } = accessory.context as { deviceId?: string; origin?: Origin };
      const device = this.history.registry.get(deviceId ?? '');
      if (!device || !isEveKind(kind)) continue;
      const service = this.services.get(device) ?? this.open(device, kind, origin);
      this.services.set(device, service);
      (await service).bind(accessory);
    }
  }

  private syncSoon(): void {
    if (!this.syncIsDue) this.history.scope.after(ACCESSORY_WITHIN_MS, () => this.sync());
    this.syncIsDue = true;
  }

  private async open({ id }: Device, kind: EveKind, origin: Origin | undefined): Promise<EveService> {
    const { recorder, store, scope, zone, now } = this.history;
    const { eve, away } = recorder.carryOf(id);
    const log = new EveLog(kind, eve);
    if (eve && !away) log.catchUp(slotOf(now, zone) / 1000);
    // Files go by name alone, so one found for an accessory that had no graph would be another's.
    if (!eve && origin?.services.some(({ type }) => type === EVE_HISTORY)) {
      const old = await readOldHistory(this.api.user.persistPath(), origin.name, kind).catch((error: unknown) => {
        if (codeOf(error) !== 'ENOENT') {
          scope.log.warn(`Eve's old history of ${origin.name} is unreadable, so it starts anew.`);
        }
      });
      if (old) log.inherit(old.carry, old.entries);
    }
    recorder.attachEve(id, log);
    return new EveService(this.api.hap, log, async () => {
      const runs: EveRun[] = [];
      const always = { id, firstDay: -Infinity, lastDay: Infinity };
      await store.readLines(always, recorder.unsaved, ({ eve = [] }) => runs.push(...eve));
      return runs;
    });
  }

  private addEntries(): void {
    const { registry, recorder, zone, now } = this.history;
    if (!recorder.clockIsSet) return;
    for (const device of registry.all()) {
      const log = recorder.eveOf(device.id);
      if (!log || !device.available) continue;
      const watts = log.kind === 'energy' ? recorder.lastMeansOf(device)?.watts : undefined;
      const value = watts === undefined ? eveValueOf(log.kind, device.state) : tenthsOf(watts);
      if (value !== undefined) log.add(slotOf(now, zone) / 1000, value);
    }
    // An accessory may have had to wait for the disk.
    this.syncSoon();
  }
}
