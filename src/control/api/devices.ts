import * as z from 'zod';
import type { Activity, ActivityEntry } from '../../devices/activity.ts';
import { checkAsAsked } from '../../devices/as-asked.ts';
import { blink } from '../../devices/blink.ts';
import { type Preferences, preferencesSchema } from '../../devices/preferences.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, desiredStateSchema } from '../../devices/state.ts';
import { HearthError } from '../../support/errors.ts';
import { type DeviceView, viewOf } from '../device-view.ts';
import { method, type Methods, type NoParams, untilCancelled, whenGivenUp } from '../method.ts';

/** A stream starts with `all`, so a client needs no other call and can miss nothing. */
export type DevicesUpdate = { all: DeviceView[] } | { changed: DeviceView } | { removed: string };

/** Null resets a preference to its default. */
export type PreferenceChanges = { [Key in keyof Preferences]: Preferences[Key] | null };

/** `device` is an id or a name. */
export interface DevicesApi {
  'devices.list': { params: NoParams; result: DeviceView[] };
  'devices.get': { params: { device: string }; result: DeviceView };
  'devices.watch': { params: NoParams; update: DevicesUpdate; result: null };
  'devices.set': { params: { device: string; state: DesiredState }; result: DeviceView };
  'devices.blink': { params: { device: string }; result: DeviceView };
  'devices.configure': { params: { device: string; preferences: PreferenceChanges }; result: DeviceView };
  'devices.forget': { params: { device: string }; result: { id: string; name: string; note?: string } };
  'activity.list': { params: NoParams; result: ActivityEntry[] };
  /** With `after`, an entry's `at`, the stream begins with the kept entries that are newer. */
  'activity.watch': { params: { after?: string }; update: ActivityEntry; result: null };
}

/** Accessories in Home whose device is no longer known. */
export interface Orphans {
  orphans(): { id: string; name: string }[];
  removeOrphan(id: string): void;
}

const target = z.object({ device: z.string() });
const { name, hide, showAs, noEvents, matter, matterPresets } = preferencesSchema.shape;
const preferenceChanges = z.strictObject({
  name: name.nullable(),
  hide: hide.nullable(),
  showAs: showAs.nullable(),
  noEvents: noEvents.nullable(),
  matter: matter.nullable(),
  matterPresets: matterPresets.nullable(),
});

export function deviceMethods(registry: Registry, activity: Activity, home: Orphans): Methods<DevicesApi> {
  const list = (): DeviceView[] => registry.list().map((device) => viewOf(device, registry));
  return {
    'devices.list': method(z.object({}), list),
    'devices.get': method(target, (params) => viewOf(registry.find(params.device), registry)),

    'devices.watch': method(z.object({}), (_params, call) => {
      call.update({ all: list() });
      const unsubscribe = registry.on(({ type, device }) => {
        if (device.descriptor.virtual) return;
        call.update(type === 'removed' ? { removed: device.id } : { changed: viewOf(device, registry) });
      });
      return untilCancelled(call, unsubscribe);
    }),

    'devices.set': method(target.extend({ state: desiredStateSchema.strict() }), async (params, call) => {
      const device = registry.find(params.device);
      checkAsAsked(device, params.state);
      await device.set(params.state, call.cause, { signal: whenGivenUp(call, device.scope.clock) });
      return viewOf(device, registry);
    }),

    'devices.blink': method(target, async (params) => {
      const device = registry.find(params.device);
      await blink(device);
      return viewOf(device, registry);
    }),

    'devices.configure': method(target.extend({ preferences: preferenceChanges }), async (params) => {
      const device = registry.find(params.device);
      const changes = Object.entries(params.preferences).map(([key, value]) => [key, value ?? undefined] as const);
      await registry.setPreferences(device, Object.fromEntries(changes));
      return viewOf(device, registry);
    }),

    'devices.forget': method(target, async (params) => {
      const orphan = home.orphans().find(({ id }) => id === params.device);
      if (orphan) {
        home.removeOrphan(orphan.id);
        return orphan;
      }
      const device = registry.find(params.device);
      if (device.descriptor.virtual) {
        throw new HearthError('unsupported', `${device.name} is a rule or a scene; remove it as one.`);
      }
      return { id: device.id, name: device.name, note: await registry.forget(device) };
    }),

    'activity.list': method(z.object({}), () => activity.recent()),
    'activity.watch': method(z.object({ after: z.string().optional() }), ({ after }, call) => {
      if (after !== undefined) {
        const from = Date.parse(after);
        if (Number.isNaN(from)) {
          throw new HearthError('invalid', '"after" must be a time such as 2027-01-31T18:00:00Z.');
        }
        for (const entry of activity.recent().reverse()) if (Date.parse(entry.at) > from) call.update(entry);
      }
      return untilCancelled(call, activity.on(call.update));
    }),
  };
}
