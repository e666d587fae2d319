import { Emitter, type Unsubscribe } from '../support/emitter.ts';
import type { Scope } from '../support/scope.ts';
import type { Cause } from './cause.ts';
import type { Device } from './device.ts';
import type { DeviceEvent } from './events.ts';
import type { Registry } from './registry.ts';
import { type DeviceState, driftingKeys, isEmpty, without } from './state.ts';
import { keysWhere } from './state-keys.ts';
import { summarise } from './summary.ts';

const KEPT_ENTRIES = 500;
/** `driftingKeys`, and those that count as drift only when the device changes them by itself. */
const selfChangingKeys = keysWhere(({ drifts }) => drifts);

/** The summaries of a change of availability. History stores them. */
export const AWAY = 'not responding';
export const BACK = 'responding again';

export interface ActivityEntry {
  /** ISO 8601, UTC. */
  at: string;
  id: string;
  name: string;
  /** What happened, in a few words: `on, brightness 40%`. */
  summary: string;
  changes?: DeviceState;
  cause?: Cause;
}

type News = Partial<Pick<ActivityEntry, 'summary' | 'changes' | 'cause'>>;

/** An entry's raw form. Its summary is written only when a client asks. */
export interface Happening<Subject = Device> {
  at: number;
  device: Subject;
  news: News;
}

/** What changed, when and why. It holds the latest entries in memory; the history module stores them. */
export class Activity {
  private readonly happenings: Happening[] = [];
  private readonly added: Emitter<Happening>;
  private readonly absent = new WeakSet<Device>();

  constructor(scope: Scope, registry: Registry) {
    this.added = new Emitter(scope.log);
    scope.onClose(
      registry.on((event) => {
        const news = this.newsOf(event);
        if (!news) return;
        const happening = { at: scope.clock.now(), device: event.device, news };
        if (this.happenings.push(happening) > KEPT_ENTRIES) this.happenings.shift();
        this.added.emit(happening);
      }),
    );
  }

  /** Newest first. */
  recent(): ActivityEntry[] {
    return this.happenings.map(toEntry).reverse();
  }

  on(listener: (entry: ActivityEntry) => void): Unsubscribe {
    return this.added.on((happening) => listener(toEntry(happening)));
  }

  /** Gives the raw entries: those that are kept, and then each new one. */
  follow(listener: (happening: Happening) => void): Unsubscribe {
    for (const happening of this.happenings) listener(happening);
    return this.added.on(listener);
  }

  private newsOf(event: DeviceEvent): News | undefined {
    switch (event.type) {
      case 'state': {
        const changes = without(event.changes, event.cause.source === 'device' ? selfChangingKeys : driftingKeys);
        const routine = event.cause.source === 'startup' || event.cause.source === 'adaptive-lighting';
        return routine || isEmpty(changes) ? undefined : { changes, cause: event.cause };
      }
      case 'press':
        return { summary: `${event.press} press`, cause: { source: 'device' } };
      case 'availability':
        // A device's first answer after a start is not listed.
        if (event.device.available) {
          return this.absent.delete(event.device) ? { summary: BACK } : undefined;
        }
        this.absent.add(event.device);
        return { summary: AWAY };
      case 'write-failed':
        return { summary: `${event.unconfirmed ? 'unconfirmed' : 'failed'}: ${event.message}`, cause: event.cause };
      case 'added':
      case 'removed':
        return { summary: event.type };
      case 'described':
        return undefined;
    }
  }
}

export function toEntry({ at, device: { id, name }, news }: Happening<Pick<Device, 'id' | 'name'>>): ActivityEntry {
  const summary = news.summary ?? (summarise(news.changes ?? {}) || 'colour changed');
  return { at: new Date(at).toISOString(), id, name, ...news, summary };
}
