import type { Heartbeat, Overview } from '../../../src/rules/views.ts';
import type { HearthError } from '../../../src/support/errors.ts';
import { Store } from '../kit/store.ts';
import { HOUR_12 } from '../kit/wording.ts';
import { watch } from '../link/api.ts';

export const overview = new Store<Overview | undefined>(undefined);

/** The scheduler's heartbeat, kept apart so that it does not redraw the rules. `heardAt` is by this browser's clock. */
export const heartbeat = new Store<(Heartbeat & { heardAt: number }) | undefined>(undefined);

export const rulesFailure = new Store<HearthError | undefined>(undefined);

export function watchRules(): () => void {
  return watch(
    'rules.watch',
    { hour12: HOUR_12 },
    {
      onUpdate(update) {
        rulesFailure.set(undefined);
        if ('changed' in update) {
          const changed = new Map(update.changed.map((view) => [view.rule.id, view]));
          const now = overview.value;
          overview.set(now && { ...now, rules: now.rules.map((view) => changed.get(view.rule.id) ?? view) });
          return;
        }
        if ('all' in update) overview.set(update.all);
        heartbeat.set({ ...('all' in update ? update.all : update).heartbeat, heardAt: Date.now() });
      },
      onDown: (error) => rulesFailure.set(error),
    },
  );
}
