import type { ActionRunner, TimedSwitch } from '../devices/actions.ts';
import type { Cause } from '../devices/cause.ts';
import type { Device, SetOptions } from '../devices/device.ts';
import type { Choice } from '../devices/events.ts';
import type { Registry } from '../devices/registry.ts';
import { WriteError } from '../devices/write-error.ts';
import { HearthError } from '../support/errors.ts';
import type { RuleEngine } from './run/rule-engine.ts';
import { describeDuration } from './sentence.ts';
import type { SwitchedFor } from './views.ts';
import { iso } from './zone.ts';

const UNSAVED = 'The disk is not taking writes, so a restart before then would forget it; free some space.';

/** Switches a device now, and back after a time, once. Resolves when that is on disk. */
export async function switchFor(
  { engine, actionRunner, registry }: { engine: RuleEngine; actionRunner: ActionRunner; registry: Registry },
  device: Device,
  { seconds, ...action }: TimedSwitch,
  cause: Cause,
  options?: SetOptions,
): Promise<SwitchedFor> {
  const { id, name, descriptor, scope } = device;
  const on = action.type === 'on';
  if (descriptor.virtual) throw new HearthError('unsupported', `${name} is a rule or a scene; choose a device.`);
  if (device.driver && !device.isRepeatable({ on: !on })) {
    throw new HearthError('unsupported', `${name} cannot be switched back safely; switch it without a time.`);
  }
  const record = (): number => {
    const at = scope.clock.now() + seconds * 1000;
    const title = `${on ? 'On' : 'Off'} for ${describeDuration(seconds)}`;
    engine.ends.begin({
      rule: '',
      name: title,
      kind: 'timed',
      target: { id },
      action: { ...action, type: on ? 'off' : 'on' },
      at,
    });
    return at;
  };
  const begin = (): number => {
    engine.ends.takeOver({ id }, on);
    return record();
  };
  const hadEnd = engine.ends.on({ id }).some(({ released }) => !released);
  if (on) {
    // The power may fail as soon as the device has obeyed.
    record();
    const early = engine.ends.of('', { id }, 'timed');
    const newer: Choice[] = [];
    const stopListening = registry.onChoice((choice) => choice.device === device && newer.push(choice));
    await engine.saveAhead().finally(stopListening);
    if (newer.some(({ wanted }) => wanted.on === false)) {
      if (early && !hadEnd) engine.ends.forget(early);
      throw new HearthError('conflict', `${name} was told to go off meanwhile, so it stays off.`);
    }
  }
  const performing = actionRunner.perform(device, action, cause, options);
  // The command itself counts as a choice, which cancels ends.
  record();
  const provisional = engine.ends.of('', { id }, 'timed');
  try {
    await performing;
  } catch (error) {
    // The device may have obeyed all the same, or still be on from a time that this command has cancelled.
    if (hadEnd || (error instanceof WriteError && error.delivery === 'unconfirmed')) begin();
    else if (provisional) engine.ends.forget(provisional);
    throw error;
  }
  const until = iso(begin());
  return { id, name, on, until, note: (await engine.save()) ? undefined : UNSAVED };
}
