import * as z from 'zod';
import type { Timer } from '../../../support/clock.ts';
import { HearthError } from '../../../support/errors.ts';
import type { Family, FamilyContext } from '../family.ts';
import { afterPress, afterSensorChange, afterTravel, type Door, isMoving, restingAt } from './door.ts';
import type { MakerParts } from './maker.ts';

/** How long the event about our own press may take. */
const OWN_PRESS_MS = 60_000;

const tallySchema = z.object({ doorTarget: z.enum(['open', 'closed']) });

export function garageDoor(context: FamilyContext, maker: MakerParts, travelMs: number): Family {
  const { id, scope, registry, publish, readSoon } = context;
  const { read, sensorOpen, setRelay } = maker;
  // With no sensor the position is a guess, which has to outlast a restart.
  let door: Door = restingAt(tallySchema.safeParse(registry.tallyOf(id)).data?.doorTarget ?? 'closed');
  let travel: Timer | undefined;
  let arrived = false;
  /** When we sent the presses whose events have not come back yet. */
  let ownPresses: number[] = [];

  function move(next: Door): void {
    if (next === door) return;
    door = next;
    arrived = false;
    travel?.cancel();
    registry.tally(id, { doorTarget: door.doorTarget }, { promptly: true });
    if (!isMoving(door)) return;
    travel = scope.after(travelMs, () => {
      arrived = true;
      readSoon();
    });
  }

  function hearPress(): void {
    const now = scope.clock.monotonic();
    ownPresses = ownPresses.filter((at) => now - at < OWN_PRESS_MS);
    if (ownPresses.shift() !== undefined) return;
    move(afterPress(door));
    publish();
  }

  async function press(signal: AbortSignal): Promise<void> {
    ownPresses.push(scope.clock.monotonic());
    const awaited = ownPresses.length;
    try {
      await setRelay(true, signal);
    } catch (error) {
      // Only its event can tell whether the press happened. If that is still to come, it counts as anyone's.
      if (ownPresses.length >= awaited) {
        ownPresses.pop();
        throw error;
      }
    }
    move(afterPress(door));
  }

  return {
    evented: ['Sensor'],
    members: () => [{ kind: 'garage', capabilities: { door: true } }],
    read,

    stateOf: () => door,

    // A press is over before a read could confirm it, so it is counted from events alone.
    hear(variable) {
      const { Switch, ...rest } = maker.hear(variable);
      if (Switch === 1) hearPress();
      return rest;
    },

    observe(values, previous) {
      const [open, wasOpen] = [sensorOpen(values), sensorOpen(previous)];
      if (open !== undefined && wasOpen === undefined) move(restingAt(open ? 'open' : 'closed'));
      else if (open !== undefined && open !== wasOpen) move(afterSensorChange(door, open));
      if (arrived || (door.door === 'stopped' && open === false)) move(afterTravel(door, open));
    },

    async write({ doorTarget }, { signal, refresh, device }) {
      const { SwitchMode } = await refresh();
      if (doorTarget === undefined) return {};
      if (doorTarget === door.doorTarget) {
        if (door.door !== 'stopped') return {};
        throw new HearthError('conflict', `${device.name} was stopped part way, and would now move the other way.`);
      }
      if (SwitchMode !== 1) {
        throw new HearthError('unsupported', `${device.name} needs its relay in momentary mode to work a door.`);
      }
      await press(signal);
      return {};
    },
  };
}
