import type { Timer } from '../../../support/clock.ts';
import type { Family, FamilyContext } from '../family.ts';
import { plainSwitch } from './switch.ts';

/** A pulse is short, and polling catches only some. */
const POLL_WITHOUT_EVENTS_MS = 2000;

export function motionSensor(context: FamilyContext): Family {
  const { id, scope, options, registry, publish } = context;
  let hold: Timer | undefined;
  return {
    ...plainSwitch(context, 'sensor'),
    deviceSpecs: () => [{ kind: 'sensor', capabilities: { motion: true } }],
    write: () => Promise.resolve({}),
    // Even a late event means movement, and a read would come too late to see it.
    needsConfirming: () => false,
    pollMs: (_values, hasEvents) => (hasEvents ? undefined : POLL_WITHOUT_EVENTS_MS),
    stateOf: ({ state }) => ({ motion: Boolean(state) || hold !== undefined }),

    observe({ state }, previous) {
      if (state === previous.state) return;
      hold?.cancel();
      hold = undefined;
      const seconds = registry.get(id)?.preferences.motionHoldSeconds ?? options.motionHoldSeconds;
      if (state || !previous.state || seconds === 0) return;
      hold = scope.after(seconds * 1000, () => {
        hold = undefined;
        publish();
      });
    },
  };
}
