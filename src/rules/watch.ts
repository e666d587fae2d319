import type { Timer } from '../support/clock.ts';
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
  const { book, engine, presenter, registry } = rules;
  const scope = rules.scope.child();
  const changed = new Set<string>();
  let all = false;
  let gathering: Timer | undefined;
  const flush = (): void => {
    gathering = undefined;
    const fresh = [...changed].flatMap((id) => book.rule(id) ?? []);
    changed.clear();
    send(all ? { all: presenter.overview(hour12) } : { changed: fresh.map((rule) => presenter.view(rule, hour12)) });
    all = false;
  };
  const note = (ruleId?: string): void => {
    if (ruleId === undefined) all = true;
    else changed.add(ruleId);
    gathering ??= scope.after(GATHER_MS, flush);
  };

  send({ all: presenter.overview(hour12) });
  scope.onClose(book.on(() => note()));
  scope.onClose(engine.news.on(note));
  // Sentences and warnings hold the names of devices.
  scope.onClose(registry.on(({ type }) => (type === 'added' || type === 'removed' || type === 'described') && note()));
  scope.every(presenter.heartbeat.everyMs, () => send({ heartbeat: presenter.heartbeat }));
  return () => void scope.close();
}
