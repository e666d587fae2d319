import { isDeepStrictEqual } from 'node:util';
import type { DevicesUpdate } from '../control/api/devices.ts';
import { summarise } from '../devices/summary.ts';
import type { ActivityEntry, DeviceState, DeviceView } from './types.ts';

/** Works out changes by comparing views of the devices, since the web remote does not offer the activity list. */
export class Snapshots {
  /** Whether the first list of devices, which is the starting state and no change, has arrived. */
  started = false;
  private readonly known = new Map<string, DeviceView>();
  private readonly report: (entry: ActivityEntry) => void;

  constructor(report: (entry: ActivityEntry) => void) {
    this.report = report;
  }

  take(update: DevicesUpdate): void {
    if ('changed' in update) return this.compare(update.changed);
    if ('removed' in update) return this.remove(update.removed);
    const present = new Set(update.all.map(({ id }) => id));
    for (const id of this.known.keys()) if (!present.has(id)) this.remove(id);
    for (const view of update.all) this.compare(view);
    this.started = true;
  }

  private compare(view: DeviceView): void {
    const old = this.known.get(view.id);
    // An unreachable device's state is a placeholder, so the last real one is kept for the next comparison.
    this.known.set(view.id, old && !view.available ? { ...view, state: old.state } : view);
    if (!old) return this.say(view, 'added');
    if (old.available !== view.available) this.say(view, view.available ? 'responding again' : 'not responding');
    if (!view.available) return;
    const changed = Object.entries(view.state).filter(
      ([key, value]) => !isDeepStrictEqual(value, old.state[key as keyof DeviceState]),
    );
    const changes: DeviceState = Object.fromEntries(changed);
    if (changed.length > 0) this.say(view, summarise(changes) || 'changed', changes);
  }

  private remove(id: string): void {
    const old = this.known.get(id);
    this.known.delete(id);
    if (old) this.say(old, 'removed');
  }

  private say({ id, name }: DeviceView, summary: string, changes?: DeviceState): void {
    if (this.started) this.report({ at: new Date().toISOString(), id, name, summary, ...(changes && { changes }) });
  }
}
