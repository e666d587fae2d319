import { changesDeviceList } from '../devices/events.ts';
import type { Unsubscribe } from '../support/emitter.ts';
import type { Rules } from './service.ts';
import type { RulesUpdate } from './views.ts';

/** News is gathered for this long, so that a thousand rules firing together make one update. */
const GATHER_MS = 50;

/** Sends everything, and then what changes, until it is unsubscribed. */
export function watchRules(
  rules: Rules,
  hour12: boolean | undefined,
  send: (update: RulesUpdate) => void,
): Unsubscribe {
  const { store, engine, presenter, registry } = rules;
  const scope = rules.scope.child();
  const changed = new Set<string>();
  let all = true;
  /** From the first news until its update has been sent, so that none overtakes another. */
  let busy = true;
  const sendNews = async (): Promise<void> => {
    const fresh = all ? undefined : [...changed].flatMap((id) => store.rule(id) ?? []);
    changed.clear();
    all = false;
    const update = fresh
      ? { changed: await presenter.views(fresh, hour12) }
      : { all: await presenter.overview(hour12) };
    if (!scope.closed) send(update);
  };
  const flush = async (): Promise<void> => {
    try {
      await sendNews();
    } finally {
      busy = all || changed.size > 0;
      if (busy) scope.after(GATHER_MS, flush);
    }
  };
  const note = (ruleId?: string): void => {
    if (ruleId === undefined) all = true;
    else changed.add(ruleId);
    if (!busy) scope.after(GATHER_MS, flush);
    busy = true;
  };

  scope.onClose(store.on(() => note()));
  scope.onClose(engine.news.on(note));
  // Sentences and warnings hold the names of devices.
  scope.onClose(registry.on((event) => changesDeviceList(event) && note()));
  scope.run(async () => {
    await flush();
    scope.every(presenter.heartbeat.everyMs, () => send({ heartbeat: presenter.heartbeat }));
  });
  return () => void scope.close();
}
