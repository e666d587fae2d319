import { Emitter, type Unsubscribe } from '../support/emitter.ts';
import type { Scope } from '../support/scope.ts';
import type { Cause } from './cause.ts';
import type { DeviceEvent } from './events.ts';
import type { Registry } from './registry.ts';
import { type DeviceState, isEmpty, METER_KEYS, without } from './state.ts';
import { summarise } from './summary.ts';

const KEPT_ENTRIES = 500;

export interface ActivityEntry {
  /** ISO 8601, UTC. */
  at: string;
  id: string;
  name: string;
  /** What happened, in a few words: `on, brightness 40`. */
  summary: string;
  changes?: DeviceState;
  cause?: Cause;
}

/** What changed, when and why. It lives in memory only, so that history costs the SD card nothing. */
export class Activity {
  private readonly entries: ActivityEntry[] = [];
  private readonly added: Emitter<ActivityEntry>;

  constructor(scope: Scope, registry: Registry) {
    this.added = new Emitter(scope.log);
    const unavailable = new WeakSet<object>();
    scope.onClose(
      registry.on((event) => {
        const { device } = event;
        if (event.type === 'availability') {
          if (!device.available) unavailable.add(device);
          // Answering after a start is not news.
          else if (!unavailable.delete(device)) return;
        }
        const news = newsOf(event);
        if (!news) return;
        const entry = { at: new Date(scope.clock.now()).toISOString(), id: device.id, name: device.name, ...news };
        if (this.entries.push(entry) > KEPT_ENTRIES) this.entries.shift();
        this.added.emit(entry);
      }),
    );
  }

  /** Newest first. */
  recent(): ActivityEntry[] {
    return this.entries.toReversed();
  }

  on(listener: (entry: ActivityEntry) => void): Unsubscribe {
    return this.added.on(listener);
  }
}

function newsOf(event: DeviceEvent): Pick<ActivityEntry, 'summary' | 'changes' | 'cause'> | undefined {
  switch (event.type) {
    case 'state': {
      const changes = without(event.changes, METER_KEYS);
      const routine = event.cause.source === 'startup' || event.cause.source === 'adaptive-lighting';
      const summary = summarise(changes);
      return routine || isEmpty(changes) || !summary ? undefined : { summary, changes, cause: event.cause };
    }
    case 'press':
      return { summary: `${event.press} press`, cause: { source: 'device' } };
    case 'availability':
      return { summary: event.device.available ? 'responding again' : 'not responding' };
    case 'write-failed':
      return { summary: `failed: ${event.message}`, cause: event.cause };
    case 'added':
    case 'removed':
      return { summary: event.type };
    case 'described':
      return undefined;
  }
}
