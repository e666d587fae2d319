import type { Registry } from '../devices/registry.ts';
import { messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import { plainKey } from './actions.ts';
import { rebindRule, rebindScene, refsOf } from './references.ts';
import type { Contents, RuleStore } from './rule-store.ts';
import type { DeviceRef } from './types.ts';

/** The contents with each device under the name that `nameOf` gives its id. Unchanged items stay the same objects. */
export function withNames(contents: Contents, nameOf: (id: string) => string | undefined): Contents {
  const present = ({ id, name }: DeviceRef): string | undefined => (id === undefined ? name : (nameOf(id) ?? name));
  const isStale = (ref: DeviceRef): boolean => present(ref) !== ref.name;
  const rename = (ref: DeviceRef): DeviceRef => (isStale(ref) ? { ...ref, name: present(ref) } : ref);
  const rules = contents.rules.map((rule) => (refsOf(rule).some(isStale) ? rebindRule(rule, rename, plainKey) : rule));
  const scenes = contents.scenes.map((scene) =>
    scene.states.some(({ device }) => isStale(device)) ? rebindScene(scene, rename, plainKey) : scene,
  );
  const isSame = (a: readonly object[], b: readonly object[]): boolean => a.every((item, index) => item === b[index]);
  return isSame(rules, contents.rules) && isSame(scenes, contents.scenes) ? contents : { ...contents, rules, scenes };
}

/** Stores a device's new name in the rules and scenes, which is all that they can call it once it is forgotten. */
export function followRenames(scope: Scope, registry: Registry, store: RuleStore): void {
  const names = new Map(registry.list().map(({ id, name }) => [id, name]));
  scope.onClose(
    registry.on(({ type, device }) => {
      if (type !== 'added' && type !== 'described' && type !== 'removed') return;
      const { id, name, descriptor } = device;
      const isRenamed = type === 'described' && names.get(id) !== name;
      if (type === 'removed') names.delete(id);
      else names.set(id, name);
      // A name from config.json changes between runs, unannounced.
      if (descriptor.virtual || (!isRenamed && type !== 'removed')) return;
      store
        .update((contents) => [withNames(contents, (each) => (each === id ? name : undefined)), undefined])
        .catch((error: unknown) => scope.log.debug(`The rules keep the old name of ${name}: ${messageOf(error)}`));
    }),
  );
}
