import type { ActionRunner } from '../devices/actions.ts';
import { checkAsAsked } from '../devices/as-asked.ts';
import type { Cause } from '../devices/cause.ts';
import { fitTo, lookOf } from '../devices/desired.ts';
import type { Device, SetOptions } from '../devices/device.ts';
import { type DesiredState, isEmpty } from '../devices/state.ts';
import { HearthError, messageOf } from '../support/errors.ts';
import type { DeviceResolver } from './device-resolver.ts';
import { listOf } from './sentence.ts';
import type { Scene } from './types.ts';

/** What would bring a device back to how it is now. */
export function captureState(device: Device): DesiredState {
  const { expected, capabilities, name } = device;
  if (capabilities.power && expected.on === undefined) {
    throw new HearthError('unreachable', `The state of ${name} is not known yet; switch it once, or leave it out.`);
  }
  if (expected.on === false) return { on: false };
  if (expected.preset) return { on: true, preset: expected.preset };
  // Not a door, a cooking time or a filter: those must never come along unasked.
  const { on, mode, targetHumidity, targetCelsius, ionizer } = expected;
  const state = fitTo(capabilities, { on, mode, targetHumidity, targetCelsius, ionizer, ...lookOf(expected) });
  if (isEmpty(state)) throw new HearthError('unsupported', `${name} has nothing that a scene could set; leave it out.`);
  return state;
}

/** Every device is set, side by side. If some could not be in full, it rejects with one sentence that names them. */
export async function runScene(
  scene: Scene,
  resolver: DeviceResolver,
  actionRunner: ActionRunner,
  asked: Cause,
  options?: SetOptions,
): Promise<void> {
  const cause = { ...asked, name: scene.name };
  const failures: { name: string; error: unknown }[] = [];
  await Promise.all(
    scene.states.map(async ({ device: ref, state }) => {
      try {
        const device = resolver.resolve(ref);
        if (!device) throw new HearthError('not-found', 'It is not known yet.');
        await actionRunner.perform(device, { type: 'set', ...state, fadeSeconds: scene.fadeSeconds }, cause, options);
        // The device has done what it can, but the caller must hear of a part that it could not.
        checkAsAsked(device, state);
      } catch (error) {
        failures.push({ name: resolver.nameOf(ref), error });
      }
    }),
  );
  if (!failures[0]) return;
  const names = listOf(failures.map(({ name }) => name));
  throw new HearthError('unreachable', `"${scene.name}" did not reach ${names}: ${messageOf(failures[0].error)}`);
}
