import * as z from 'zod';
import type { Cause } from '../../../devices/cause.ts';
import { WriteError } from '../../../devices/write-error.ts';
import type { Timer } from '../../../support/clock.ts';
import type { Family, FamilyContext, FamilyWrite } from '../family.ts';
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
  /** The deadlines for the events that Hearth's own presses have yet to produce. */
  let ownPresses: number[] = [];
  /** After a press with no answer and no event, the door may be moving until this time. */
  let unconfirmedUntil = -Infinity;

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
    unconfirmedUntil = -Infinity;
    ownPresses = ownPresses.filter((until) => now < until);
    if (ownPresses.shift() !== undefined) return;
    move(afterPress(door));
    publish();
  }

  async function press({ sender, cause }: FamilyWrite): Promise<void> {
    const eventDue = scope.clock.monotonic() + OWN_PRESS_MS;
    ownPresses.push(eventDue);
    try {
      await setRelay(true, sender);
    } catch (error) {
      // The event about a press confirms it as well as an answer does.
      if (sender.sent && !ownPresses.includes(eventDue)) return move(afterPress(door));
      ownPresses = ownPresses.filter((until) => until !== eventDue);
      if (sender.sent) assumePress(cause);
      throw error;
    }
    move(afterPress(door));
  }

  /** Showing the door at rest would invite another press, which would stop or reverse a moving door. */
  function assumePress(cause: Cause): void {
    unconfirmedUntil = scope.clock.monotonic() + travelMs;
    ownPresses.push(unconfirmedUntil);
    move(afterPress(door));
    publish(cause);
  }

  return {
    evented: ['Sensor'],
    deviceSpecs: () => [{ kind: 'garage', capabilities: { door: true } }],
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
      if (open !== wasOpen) unconfirmedUntil = -Infinity;
      if (open !== undefined && wasOpen === undefined) move(restingAt(open ? 'open' : 'closed'));
      else if (open !== undefined && open !== wasOpen) move(afterSensorChange(door, open));
      if (arrived || (door.door === 'stopped' && open === false)) move(afterTravel(door, open));
    },

    async write({ doorTarget }, write) {
      const { refresh, device } = write;
      const { SwitchMode } = await refresh();
      if (doorTarget === undefined) return {};
      if (scope.clock.monotonic() < unconfirmedUntil) {
        const message = `${device.name} may be moving after an unconfirmed press; try again when its travel time is over.`;
        throw new WriteError('not-sent', message, { code: 'conflict' });
      }
      if (doorTarget === door.doorTarget) {
        if (door.door !== 'stopped') return {};
        const message = `${device.name} was stopped part way, and would now move the other way.`;
        throw new WriteError('refused', message, { code: 'conflict' });
      }
      if (SwitchMode !== 1) {
        const message = `${device.name} needs its relay in momentary mode to work a door.`;
        throw new WriteError('refused', message, { code: 'unsupported' });
      }
      await press(write);
      return {};
    },
  };
}
