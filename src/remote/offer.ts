import type { ControlApi } from '../control/api/index.ts';
import { keysWhere } from '../devices/state-keys.ts';
import { HearthError } from '../support/errors.ts';
import { isRecord } from '../support/forgiving.ts';
import type { DevicesUpdate } from '../control/api/devices.ts';
import type { DeviceView } from '../control/device-view.ts';
import type { Dispatch } from '../control/method.ts';

type Filter = (answer: never) => unknown;

const asItIs: Filter = (answer) => answer;

/** What a card shows. The details, and the reason for an absence, which may quote an address, are left out. */
function cardOf({ id, name, kind, available, state, capabilities, preferences }: DeviceView): DeviceView {
  const blanks = { driver: '', info: {}, fixedByConfig: [], canBlink: false };
  return { id, name, kind, available, state, capabilities, preferences: { showAs: preferences.showAs }, ...blanks };
}

function cardsOf(update: DevicesUpdate): DevicesUpdate {
  if ('all' in update) return { all: update.all.map(cardOf) };
  return 'changed' in update ? { changed: cardOf(update.changed) } : update;
}

/** All that the remote may call, with what it may see of each update and result. */
const OFFER = new Map<string, Filter>(
  Object.entries({
    'devices.list': (views: DeviceView[]) => views.map(cardOf),
    'devices.watch': cardsOf,
    'devices.set': cardOf,
    'effects.stop': (stopped: DeviceView[]) => stopped.map(cardOf),
    'rules.switches': asItIs,
    'rules.watchSwitches': asItIs,
    'rules.switch': asItIs,
    'rules.switchFor': asItIs,
    'rules.runScene': asItIs,
  } satisfies Partial<Record<keyof ControlApi, Filter>>),
);

/** A key that can be set to only one value resets a counter, and controls nothing. */
const RESETS = keysWhere(({ settable }) => typeof settable === 'object');

/** Narrows the control API to switching things. */
export function controlOnly(dispatch: Dispatch): Dispatch {
  return async (name, params, call) => {
    const filter = OFFER.get(name);
    const state = isRecord(params) && isRecord(params.state) ? params.state : {};
    if (!filter || RESETS.some((key) => key in state)) {
      throw new HearthError('unsupported', 'The web remote only controls devices, scenes and rule switches.');
    }
    const result = await dispatch(name, params, { ...call, update: (update) => call.update(filter(update as never)) });
    return result === null ? null : filter(result as never);
  };
}
