import { ActionRunner, type TimedSwitch } from '../devices/actions.ts';
import type { Cause } from '../devices/cause.ts';
import type { Device, SetOptions } from '../devices/device.ts';
import type { Registry } from '../devices/registry.ts';
import type { Effects } from '../effects/effects.ts';
import { HearthError } from '../support/errors.ts';
import { isRecord } from '../support/forgiving.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { effectChoicesOf, sceneOf } from './actions.ts';
import { RuleStore, find } from './rule-store.ts';
import { DeviceResolver } from './device-resolver.ts';
import { Editor } from './editor.ts';
import { showInHome } from './home-switches.ts';
import { importFile, type ImportOptions } from './import/import-file.ts';
import type { RuleFile } from './import/rule-file.ts';
import { followRenames } from './present-names.ts';
import { Presenter } from './presenter.ts';
import { RuleEngine, type RuleEngineOptions } from './run/rule-engine.ts';
import { captureState, runScene } from './scenes.ts';
import { parseSubmitted, ruleDraft, sceneDraft } from './schema.ts';
import type { ImportReport, Place, Rule, Scene } from './types.ts';
import { TargetlessRunner } from './run/targetless-runner.ts';
import { switchFor } from './switch-for.ts';
import type { Broker } from './targetless.ts';
import type { DraftCheck, SwitchedFor } from './views.ts';

export interface RulesOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  place: Place;
  settings: RuleEngineOptions['settings'];
  /** Called only when an action needs the mode engine. */
  effects: () => Promise<Effects>;
  broker?: Broker;
}

/** Rules and scenes, running. This is what the rest of the plugin talks to. */
export class Rules {
  readonly scope: Scope;
  readonly registry: Registry;
  readonly store: RuleStore;
  readonly resolver: DeviceResolver;
  readonly editor: Editor;
  readonly engine: RuleEngine;
  readonly presenter: Presenter;
  private readonly actionRunner: ActionRunner;
  private readonly effects: RulesOptions['effects'];

  constructor({ scope, storage, registry, place, settings, effects, broker }: RulesOptions) {
    const store = new RuleStore(storage, place);
    store.broker = broker;
    const resolver = new DeviceResolver(scope, registry);
    this.scope = scope;
    this.registry = registry;
    this.store = store;
    this.resolver = resolver;
    this.effects = effects;
    this.editor = new Editor(store, resolver, scope.clock);
    this.actionRunner = new ActionRunner(effects);
    const enable = (rule: string, enabled: boolean, cause: Cause): Promise<Rule> =>
      this.editor.enable(rule, enabled, { cause });
    this.engine = new RuleEngine({
      scope,
      storage,
      registry,
      store,
      resolver,
      actionRunner: this.actionRunner,
      targetless: new TargetlessRunner({ scope, registry, broker, enable }),
      settings,
    });
    this.presenter = new Presenter(scope, store, resolver, this.engine);
    this.engine.start();
    followRenames(scope, registry, store);
    showInHome({
      scope,
      registry,
      store,
      enable,
      runScene: (id, cause) => this.runScene(id, cause),
    });
  }

  async save(input: unknown, cause?: Cause): Promise<Rule> {
    const submitted = parseSubmitted(ruleDraft, input);
    await this.checkEffects({ ...submitted.draft, id: '', version: 0, changedAt: '' });
    return this.editor.saveRule(submitted, cause);
  }

  async checkDraft(input: unknown, hour12?: boolean): Promise<DraftCheck> {
    try {
      const isUnnamed = isRecord(input) && (typeof input.name !== 'string' || input.name.trim() === '');
      const { id = '', draft } = parseSubmitted(ruleDraft, isUnnamed ? { ...input, name: 'New rule' } : input);
      const pinned = this.editor.pin(draft);
      const rule = { ...pinned, id, version: 0, changedAt: '' };
      await this.checkEffects(rule);
      const { presenter } = this;
      const [next, warnings] = [presenter.firstFirings(rule), await presenter.warningsForEdit(rule, hour12)];
      return { rule: pinned, sentence: presenter.sentence(rule, hour12), next, warnings };
    } catch (error) {
      if (error instanceof HearthError) return { error: error.message };
      throw error;
    }
  }

  import(file: RuleFile, options: ImportOptions = {}): Promise<ImportReport> {
    const { scope, store, resolver, effects } = this;
    return importFile({ scope, store, resolver, effects }, file, options);
  }

  async capture(name: string, devices: Device[], options: { showInHome?: boolean; replace?: boolean }): Promise<Scene> {
    const before = options.replace ? sceneOf(this.store.scenes, name) : undefined;
    const states = devices.map((device) => ({ device: { id: device.id }, state: captureState(device) }));
    const scene = { name, ...before, states, showInHome: options.showInHome ?? before?.showInHome };
    return this.editor.saveScene(parseSubmitted(sceneDraft, scene));
  }

  async runScene(idOrName: string, cause: Cause, options?: SetOptions): Promise<Scene> {
    const scene = find(this.store.scenes, 'scene', idOrName);
    await runScene(scene, this.resolver, this.actionRunner, cause, options);
    return scene;
  }

  switchFor(device: Device, action: TimedSwitch, cause: Cause, options?: SetOptions): Promise<SwitchedFor> {
    return switchFor(
      { engine: this.engine, actionRunner: this.actionRunner, registry: this.registry },
      device,
      action,
      cause,
      options,
    );
  }

  private async checkEffects(rule: Rule): Promise<void> {
    for (const choice of effectChoicesOf(rule)) (await this.effects()).check(choice);
  }
}
