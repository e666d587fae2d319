import type { Cause } from '../devices/cause.ts';
import type { Device } from '../devices/device.ts';
import type { Registry } from '../devices/registry.ts';
import type { Effects } from '../effects/effects.ts';
import { HearthError } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { isRecord } from '../support/forgiving.ts';
import type { Scope } from '../support/scope.ts';
import type { Storage } from '../support/storage.ts';
import { actionsOf, sceneOf } from './actions.ts';
import { Book, type Contents, find } from './book.ts';
import { Directory } from './directory.ts';
import { Editor } from './editor.ts';
import { showInHome } from './home-switches.ts';
import { mergeFile } from './import/merge.ts';
import type { RuleFile } from './import/rule-file.ts';
import { checkLimits } from './limits.ts';
import { Presenter } from './presenter.ts';
import { Review } from './review/warnings.ts';
import { Engine, type EngineOptions } from './run/engine.ts';
import { Performer } from './run/performer.ts';
import { captureState, runScene } from './scenes.ts';
import { parseAction, parseSubmitted, ruleDraft, sceneDraft } from './schema.ts';
import type { ImportReport, Place, Rule, Scene } from './types.ts';
import type { DraftCheck } from './views.ts';

const FINDINGS_SHOWN = 20;

export interface RulesOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  place: Place;
  settings: EngineOptions['settings'];
  /** Called only when an action needs the mode engine. */
  effects: () => Promise<Effects>;
}

/** Rules and scenes, running. This is what the rest of the plugin talks to. */
export class Rules {
  readonly scope: Scope;
  readonly registry: Registry;
  readonly book: Book;
  readonly directory: Directory;
  readonly editor: Editor;
  readonly engine: Engine;
  readonly presenter: Presenter;
  private readonly performer: Performer;
  private readonly effects: RulesOptions['effects'];

  constructor({ scope, storage, registry, place, settings, effects }: RulesOptions) {
    const book = new Book(storage, place);
    const directory = new Directory(scope, registry);
    this.scope = scope;
    this.registry = registry;
    this.book = book;
    this.directory = directory;
    this.effects = effects;
    this.editor = new Editor(book, directory, scope.clock);
    this.performer = new Performer(scope, effects);
    this.engine = new Engine({ scope, storage, registry, book, directory, performer: this.performer, settings });
    this.presenter = new Presenter({ scope, book, directory, engine: this.engine });
    this.engine.start();
    showInHome({
      scope,
      registry,
      book,
      enable: (id, enabled, cause) => this.editor.enable(id, enabled, { cause }),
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
      const [next, warnings] = [presenter.firstFirings(rule), presenter.warningsForEdit(rule, hour12)];
      return { rule: pinned, sentence: presenter.sentence(rule, hour12), next, warnings };
    } catch (error) {
      if (error instanceof HearthError) return { error: error.message };
      throw error;
    }
  }

  async import(file: RuleFile, { dryRun = false, replace = false } = {}): Promise<ImportReport> {
    const { book, directory, scope } = this;
    const merge = (contents: Contents): [Contents, ImportReport] =>
      mergeFile(contents, file, { now: scope.clock.now(), replace, located: book.almanac.located, devices: directory });
    const [merged, report] = await book.update((contents) => {
      const outcome = merge(contents);
      checkLimits(outcome[0]);
      return [dryRun ? contents : outcome[0], outcome];
    });
    const setting = { almanac: book.almanacFor(merged), scenes: merged.scenes };
    const review = new Review(merged.rules, setting, directory, scope.clock.now());
    const rules = new Map(merged.rules.map((rule) => [rule.id, rule]));
    for (const entry of report.entries) {
      const rule = entry.kind === 'rule' && entry.status !== 'duplicate' ? rules.get(entry.id ?? '') : undefined;
      if (rule?.enabled === false) entry.notes.push('It is disabled.');
      if (rule) entry.notes.push(...review.warningsFor(rule).map(({ message }) => message));
    }
    const zone = file.place?.timeZone;
    if (zone !== undefined && zone !== book.almanac.zone.name) {
      report.notes.push(`The file comes from another time zone; its times now mean ${book.almanac.zone.name}.`);
    }
    return report;
  }

  async capture(name: string, devices: Device[], options: { showInHome?: boolean; replace?: boolean }): Promise<Scene> {
    const before = options.replace ? sceneOf(this.book.scenes, name) : undefined;
    const states = devices.map((device) => ({ device: { id: device.id }, state: captureState(device) }));
    const scene = { name, ...before, states, showInHome: options.showInHome ?? before?.showInHome };
    return this.editor.saveScene(parseSubmitted(sceneDraft, scene));
  }

  async runScene(idOrName: string, cause: Cause): Promise<Scene> {
    const scene = find(this.book.scenes, 'scene', idOrName);
    await runScene(scene, this.directory, this.performer, cause);
    return scene;
  }

  async perform(device: Device, input: unknown, cause: Cause): Promise<void> {
    const action = parseAction(input);
    if (action.type === 'scene') await this.runScene(action.scene, cause);
    else await this.performer.perform(device, action, cause);
  }

  findings(): Finding[] {
    const check = 'Rules';
    const { problem } = this.presenter.heartbeat;
    const enabled = this.book.rules.filter((rule) => rule.enabled);
    const remedy = 'Edit the rule on the settings page.';
    const warnings = enabled.flatMap((rule) => {
      const last = this.engine.outcomes.lastOf(rule.id);
      const failure = last?.outcome === 'failed' ? [`It failed last time. ${last.message ?? ''}`] : [];
      const messages = [...this.presenter.warningsFor(rule).map(({ message }) => message), ...failure];
      return messages.map((message): Finding => ({
        check,
        status: 'warning',
        message: `"${rule.name}": ${message}`,
        remedy,
      }));
    });
    const hidden = warnings.length - FINDINGS_SHOWN;
    const counts = `${enabled.length} of ${this.book.rules.length} enabled`;
    const more = hidden > 0 ? `; "hearth rules list" has ${hidden} more warnings` : '';
    const [message = '', cure] = problem?.split('; ') ?? [];
    const summary: Finding = problem
      ? {
          check,
          status: 'problem',
          message: `${message}.`,
          remedy: cure?.replace(/^./, (first) => first.toUpperCase()),
        }
      : { check, status: 'ok', message: `${counts}, in ${this.book.almanac.zone.name}${more}.` };
    return [summary, ...warnings.slice(0, FINDINGS_SHOWN)];
  }

  private async checkEffects(rule: Rule): Promise<void> {
    for (const action of actionsOf(rule)) {
      if (action.type === 'effect') (await this.effects()).check({ mode: action.mode, params: action.params });
      else if (action.type === 'notify' && action.color !== undefined) {
        (await this.effects()).check({ mode: 'notification', params: { color: action.color } });
      }
    }
  }
}
