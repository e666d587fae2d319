import { NOT_HEARD_YET } from '../../src/control/device-view.ts';
import type { ActivityEntry } from '../../src/devices/activity.ts';
import { SLOT_MS } from '../../src/history/store/records.ts';
import { messageOf } from '../../src/support/errors.ts';
import { SimulatedInsight } from '../simulators/wemo/switches.ts';
import type { Home } from './home.ts';
import type { Tally } from './tally.ts';

const MILLIWATT_MINUTES_PER_KWH = 60_000_000;
/** Energy is rounded to a tenth of a watt-hour, for each day. */
const ROUNDING_KWH = 0.00025;
/** A device of each sort. Reading all of them would be most of the run's work. */
const FOLLOWED = /^(Plug|Switch|Dimmer|Insight|Strip|Speaker|Godox|Relay) [14]$/;

/** What one process answered. */
interface Look {
  pid?: number;
  /** When the last answer came. */
  at: number;
  /** How often each entry is listed. */
  entries: Map<string, number>;
  /** By meter: all the energy in its history. */
  kwh: Map<string, number>;
}

/** Reads the history again and again. What a kill may take is what was not yet due to be written, and no more. */
export class HistoryLedger {
  private readonly home: Home;
  private readonly tally: Tally;
  private readonly meters: SimulatedInsight[];
  /** The looks that may or may not have reached the disk since, oldest first. */
  private unsaved: Look[] = [];
  private last?: Look;
  private saved?: Look;
  private readonly totals = new Map<string, number>();

  constructor(home: Home, tally: Tally) {
    this.home = home;
    this.tally = tally;
    this.meters = home.wemos.filter((wemo) => wemo instanceof SimulatedInsight);
  }

  /** Rejects if Homebridge does not answer. */
  async step(): Promise<void> {
    const look = await this.look();
    const { outages } = this.home;
    this.saved = this.unsaved.findLast(({ at }) => outages.hasSaved(at, SLOT_MS)) ?? this.saved;
    this.unsaved = [...this.unsaved.filter(({ pid, at }) => pid === look.pid && at > (this.saved?.at ?? 0)), look];
    if (this.saved) this.compare(this.saved, look, 'was due to be on disk');
    if (this.saved && this.saved.pid !== look.pid) this.tally.count('history compared across a restart');
    if (this.last && this.last.pid === look.pid) this.compare(this.last, look, 'this process had listed');
    for (const [entry, times] of look.entries) {
      if (times > (this.last?.entries.get(entry) ?? Infinity)) this.tally.fail(`History has doubled ${entry}.`);
    }
    for (const { name, energyToday } of this.meters) {
      const [kwh = 0, drawn] = [look.kwh.get(name), energyToday / MILLIWATT_MINUTES_PER_KWH];
      if (kwh > drawn + ROUNDING_KWH) this.tally.fail(`History has ${kwh} kWh for ${name}, which drew ${drawn}.`);
    }
    this.last = look;
  }

  /** In a calm, when Hearth has the devices' states. */
  async audit(): Promise<void> {
    const { home, tally } = this;
    await this.step().catch((error: unknown) => tally.fail(`History does not open: ${messageOf(error)}`));
    await Promise.all(home.subjects.map(({ name }) => this.checkLastState(name)));
    const devices = await home.bridge.control.call('devices.list', {});
    for (const { name, energyToday } of this.meters) {
      const total = devices.find((device) => device.name === name)?.state.kwhTotal ?? 0;
      const [before = 0, drawn] = [this.totals.get(name), energyToday / MILLIWATT_MINUTES_PER_KWH];
      if (total < before || total > drawn + ROUNDING_KWH) {
        tally.fail(`The total of ${name} went from ${before} to ${total} kWh, and it drew ${drawn}.`);
      }
      this.totals.set(name, total);
    }
  }

  /** A history that recorded nothing would pass every comparison. */
  checkRecorded(): void {
    const { entries, kwh } = this.saved ?? {};
    if (!entries?.size) this.tally.fail('No entry of the history was followed to the disk.');
    if (![...(kwh?.values() ?? [])].some(Boolean)) this.tally.fail('No energy was followed to the disk.');
  }

  /** Rules go on switching, so the device may change between the two questions. */
  private async checkLastState(device: string, tries = 5): Promise<void> {
    const { control } = this.home.bridge;
    const { to, spans } = await control.call('history.timeline', { device });
    const { state, available, reason } = await control.call('devices.get', { device });
    // Until a device first answers or fails, history rightly says nothing new of it.
    if (reason === NOT_HEARD_YET) return;
    const shown = spans.find((span) => span.to === to)?.state ?? 'idle';
    const real = available ? (state.on ? 'active' : 'idle') : 'away';
    if (shown === real) return;
    if (tries > 1) return this.checkLastState(device, tries - 1);
    const entries = await control.call('history.list', { device, limit: 4 });
    this.tally.fail(`${device} is ${real}, and its history ends ${shown}.\n  ${entries.map(keyOf).join('\n  ')}`);
  }

  private compare(earlier: Look, look: Look, why: string): void {
    const changed = [...earlier.entries].filter(([entry, times]) => look.entries.get(entry) !== times);
    if (changed.length > 0) {
      this.tally.fail(`History has lost or doubled ${changed.length} entries that ${why}, as ${changed[0]?.[0]}.`);
    }
    for (const [entry] of changed) earlier.entries.delete(entry);
    for (const [name, before] of earlier.kwh) {
      const kwh = look.kwh.get(name) ?? 0;
      if (kwh >= before - ROUNDING_KWH) continue;
      this.tally.fail(`The energy of ${name} went back to ${kwh} kWh from ${before}, which ${why}.`);
      earlier.kwh.delete(name);
    }
  }

  private async look(): Promise<Look> {
    const { bridge, subjects } = this.home;
    const { pid, control } = bridge;
    // More entries may yet come in the present millisecond.
    const to = new Date(Date.now() - 1).toISOString();
    const entries = new Map<string, number>();
    const followed = subjects.filter(({ name }) => FOLLOWED.test(name));
    const lists = await Promise.all(followed.map(({ name }) => control.call('history.list', { device: name, to })));
    for (const key of lists.flat().filter(isFinal).map(keyOf)) entries.set(key, (entries.get(key) ?? 0) + 1);
    const kwh = new Map<string, number>();
    for (const day of await control.call('history.energy', {})) kwh.set(day.name, (kwh.get(day.name) ?? 0) + day.kwh);
    if (bridge.pid !== pid) throw new Error('Homebridge was restarted meanwhile.');
    return { pid, at: Date.now(), entries, kwh };
  }
}

function keyOf({ at, name, summary, cause }: ActivityEntry): string {
  return `${at} ${name}: ${summary} (${cause?.source ?? ''})`;
}

/** The count of changes for which there was no room, and the state that they left, move on with each new one. */
function isFinal({ summary, changes, cause }: ActivityEntry): boolean {
  return changes ? cause !== undefined : !summary.endsWith(' not kept');
}
