import { randomUUID } from 'node:crypto';
import type { Cause } from '../devices/cause.ts';
import { MAX_NAME_LENGTH } from '../devices/preferences.ts';
import type { Clock } from '../support/clock.ts';
import { HearthError } from '../support/errors.ts';
import { comparable, truncate } from '../support/text.ts';
import { type RuleStore, find } from './rule-store.ts';
import type { DeviceResolver } from './device-resolver.ts';
import { pinRules, pinScenes, rebindRule, rebindScene, refsOf } from './references.ts';
import type { Submitted } from './schema.ts';
import type { DeviceRef, Rule, RuleDraft, Scene, SceneDraft, Stored } from './types.ts';
import { iso } from './zone.ts';

const UNDOABLE_REMOVALS = 100;

/** The edits that users make. Each resolves once it is on disk and in force. */
export class Editor {
  private readonly store: RuleStore;
  private readonly resolver: DeviceResolver;
  private readonly clock: Clock;
  /** Distinguishes an undo from a late edit of a removed rule or scene. */
  private readonly removed = new Map<string, { version: number; position: number }>();

  constructor(store: RuleStore, resolver: DeviceResolver, clock: Clock) {
    this.store = store;
    this.resolver = resolver;
    this.clock = clock;
  }

  /** The draft as it would be stored. */
  pin(draft: RuleDraft): RuleDraft {
    const bound = rebindRule(draft, this.resolver.bind, this.resolver.keyOf);
    return pinRules(pinScenes(bound, this.store.scenes), this.store.rules);
  }

  saveRule(submitted: Submitted<RuleDraft>, cause?: Cause): Promise<Rule> {
    return this.store.update((contents) => {
      const [rules, rule] = this.put(contents.rules, { ...submitted, draft: this.pin(submitted.draft) });
      return [{ ...contents, rules }, rule];
    }, cause);
  }

  enable(idOrName: string, enabled: boolean, { version, cause }: { version?: number; cause?: Cause }): Promise<Rule> {
    return this.store.update((contents) => {
      const before = find(contents.rules, 'rule', idOrName);
      checkVersion(before, version ?? before.version);
      if (before.enabled === enabled) return [contents, before];
      const rule = this.revised({ ...before, enabled });
      return [{ ...contents, rules: contents.rules.map((each) => (each === before ? rule : each)) }, rule];
    }, cause);
  }

  duplicate(idOrName: string): Promise<Rule> {
    const original = find(this.store.rules, 'rule', idOrName);
    const taken = new Set(this.store.rules.map(({ name }) => comparable(name)));
    const named = (suffix: string): string => truncate(original.name, MAX_NAME_LENGTH - suffix.length) + suffix;
    let name = named(' copy');
    for (let count = 2; taken.has(comparable(name)); count++) name = named(` copy ${count}`);
    return this.saveRule({ draft: { ...original, name, enabled: false, showInHome: undefined } });
  }

  async removeRule(idOrName: string, version?: number): Promise<Rule> {
    return this.store.update((contents) => {
      const [rules, rule] = this.take(contents.rules, find(contents.rules, 'rule', idOrName), version);
      return [{ ...contents, rules }, rule];
    });
  }

  saveScene(submitted: Submitted<SceneDraft>): Promise<Scene> {
    return this.store.update((contents) => {
      const draft = rebindScene(submitted.draft, this.resolver.bind, this.resolver.keyOf);
      const namesakes = contents.scenes.filter(({ name }) => comparable(name) === comparable(draft.name));
      if (namesakes.length > 0 && !namesakes.some(({ id }) => id === submitted.id)) {
        throw new HearthError('conflict', `There is a scene called "${draft.name}" already; choose another name.`);
      }
      const [scenes, scene] = this.put(contents.scenes, { ...submitted, draft });
      return [{ ...contents, scenes }, scene];
    });
  }

  removeScene(idOrName: string, version?: number): Promise<Scene> {
    return this.store.update((contents) => {
      const [scenes, scene] = this.take(contents.scenes, find(contents.scenes, 'scene', idOrName), version);
      return [{ ...contents, scenes }, scene];
    });
  }

  /** Replaces an unknown device, given by its id, address or name, everywhere. Resolves with the number of changes. */
  link(unknown: string, device: DeviceRef): Promise<number> {
    const { resolver } = this;
    const matches = (ref: DeviceRef): boolean =>
      !resolver.resolve(ref) &&
      [ref.id, ref.host, ref.name].some((text) => text !== undefined && comparable(text) === comparable(unknown));
    const bind = (ref: DeviceRef): DeviceRef => (matches(ref) ? resolver.bind(device) : ref);
    return this.store.update((contents) => {
      let changed = 0;
      const relink = <Item extends Rule | Scene>(item: Item): Item => {
        changed++;
        return this.revised(item);
      };
      const rules = contents.rules.map((rule) =>
        refsOf(rule).some(matches) ? relink(rebindRule(rule, bind, resolver.keyOf)) : rule,
      );
      const scenes = contents.scenes.map((scene) =>
        scene.states.some((each) => matches(each.device)) ? relink(rebindScene(scene, bind, resolver.keyOf)) : scene,
      );
      if (changed > 0) return [{ ...contents, rules, scenes }, changed];
      throw new HearthError('not-found', `No rule or scene has an unknown device called "${truncate(unknown, 80)}".`);
    });
  }

  private revised<Item extends Stored>(item: Item): Item {
    return { ...item, version: item.version + 1, changedAt: iso(this.clock.now()) };
  }

  private put<Draft extends { name: string }>(
    items: readonly (Draft & Stored)[],
    { id = randomUUID().slice(0, 13), version, draft }: Submitted<Draft>,
  ): [(Draft & Stored)[], Draft & Stored] {
    const item = this.revised({ ...draft, id, version: version ?? 0, changedAt: '' });
    const before = items.find((each) => each.id === id);
    if (before) {
      checkVersion(before, version);
      return [items.map((each) => (each === before ? item : each)), item];
    }
    const removed = this.removed.get(id);
    if (version !== undefined && version !== removed?.version) {
      throw new HearthError(
        'conflict',
        `"${draft.name}" has been removed meanwhile; add it anew if you still want it.`,
      );
    }
    return [items.toSpliced(removed?.position ?? items.length, 0, item), item];
  }

  private take<Item extends Rule | Scene>(items: readonly Item[], item: Item, version = item.version): [Item[], Item] {
    checkVersion(item, version);
    const last = this.revised(item);
    this.removed.set(item.id, { version: last.version, position: items.indexOf(item) });
    for (const id of [...this.removed.keys()].slice(0, -UNDOABLE_REMOVALS)) this.removed.delete(id);
    return [items.filter((each) => each !== item), last];
  }
}

function checkVersion(item: Stored & { name: string }, version: number | undefined): void {
  if (version === item.version) return;
  throw new HearthError('conflict', `"${item.name}" has been changed meanwhile; reload it and make your edit again.`);
}
