import * as z from 'zod';
import { sunToday } from './almanac.ts';
import { BreakEditor } from './break-editor.ts';
import { parseInstant } from './instant-text.ts';
import { find } from './rule-store.ts';
import { withNames } from './present-names.ts';
import { preview, type PreviewRequest } from './preview.ts';
import { parseSubmitted, placeSchema, sceneDraft } from './schema.ts';
import type { Rules } from './service.ts';
import { inSlices } from './steps.ts';
import { timeline } from './timeline.ts';
import type { Firing, ImportReport, Place, Rule, RuleDraft, Scene, SceneDraft } from './types.ts';
import type { DraftCheck, Heartbeat, Overview, Preview, RulesUpdate } from './views.ts';
import type { RuleView, SunDay, SwitchedFor, Switches, Timeline } from './views.ts';
import { watchRules } from './watch.ts';
import { exportRules, readRuleFile } from './import/rule-file.ts';
import { switchSeconds } from '../devices/actions.ts';
import { without } from '../devices/state.ts';
import { wemoIdOf } from '../drivers/wemo/wemo-id.ts';
import { HearthError } from '../support/errors.ts';
import { method, type Methods, type NoParams, untilCancelled, whenGivenUp } from '../control/method.ts';

interface Worded {
  hour12?: boolean;
}

/**
 * Without an `id` it is new. With one, `version` must be the stored version, or the edit is refused as a `conflict`.
 * Saving what `remove` returned puts it back.
 */
export type Edit<Draft> = Draft & { id?: string; version?: number };

/** Where `rule`, `scene` or `device` is a string, it is an id or a name. Instants are ISO 8601. */
export interface RulesApi {
  'rules.list': { params: Worded; result: Overview };
  'rules.watch': { params: Worded; update: RulesUpdate; result: null };
  'rules.heartbeat': { params: NoParams; result: Heartbeat };
  /** Takes anything, and saves nothing. An empty name is no error here. */
  'rules.check': { params: Worded & { rule: unknown }; result: DraftCheck };
  'rules.save': { params: Worded & { rule: Edit<RuleDraft> }; result: RuleView };
  'rules.enable': { params: Worded & { rule: string; enabled: boolean; version?: number }; result: RuleView };
  /** Leaves out the rule's next start, with its end. Each call leaves out one more. */
  'rules.skip': { params: Worded & { rule: string }; result: RuleView };
  /** The rule begins nothing before `until`: ISO 8601, or text such as `18:00`, `Monday` or `3 days`. */
  'rules.pause': { params: Worded & { rule: string; until: string }; result: RuleView };
  /** Takes back the rule's skips and its pause. */
  'rules.resume': { params: Worded & { rule: string }; result: RuleView };
  /** The copy starts disabled. */
  'rules.duplicate': { params: Worded & { rule: string }; result: RuleView };
  'rules.remove': { params: { rule: string; version?: number }; result: Rule };
  /** Performs the rule's first action now, enabled or not. Rejects if a device fails. */
  'rules.run': { params: { rule: string }; result: Firing };
  /** Says which device an unknown one is, in every rule and scene. */
  'rules.link': { params: { unknown: string; device: string }; result: { changed: number } };
  /** After the clock has been ahead: lets rules fire at times that the wrong clock has already passed. */
  'rules.trustClock': { params: NoParams; result: Heartbeat };
  /** Switches a device on or off now, and back after `seconds`, once. Switching it in the meantime cancels that. */
  'rules.switchFor': { params: { device: string; on: boolean; seconds: number }; result: SwitchedFor };

  'rules.preview': { params: PreviewRequest; result: Preview };
  /** All devices for seven days from today, by default. */
  'rules.timeline': { params: { device?: string; from?: string; days?: number }; result: Timeline };
  /** Today's sun, at the given place or else the one in use. */
  'rules.sun': { params: Place; result: SunDay };
  /** Gives sun times a place, at once. It is refused where `config.json` has one. */
  'rules.locate': { params: { latitude: number; longitude: number }; result: SunDay };

  /** Give the file's bytes as `base64`, or its `text`. `replace` overwrites rules that have been edited since. */
  'rules.import': {
    params: { base64?: string; text?: string; dryRun?: boolean; replace?: boolean };
    result: ImportReport;
  };
  /** To be saved as JSON. */
  'rules.export': { params: NoParams; result: object };

  'rules.saveScene': { params: { scene: Edit<SceneDraft> }; result: Scene };
  /** Saves the present states of the devices. With `replace`, into the scene of that name if there is one. */
  'rules.captureScene': {
    params: { name: string; devices: string[]; showInHome?: boolean; replace?: boolean };
    result: Scene;
  };
  'rules.runScene': { params: { scene: string }; result: { id: string; name: string } };
  'rules.removeScene': { params: { scene: string; version?: number }; result: Scene };

  /** For the web remote, with `rules.runScene`: names and switches, and nothing of what a rule does. */
  'rules.switches': { params: NoParams; result: Switches };
  'rules.watchSwitches': { params: NoParams; update: Switches; result: null };
  'rules.switch': { params: { rule: string; enabled: boolean }; result: Switches };
}

const none = z.object({});
const worded = z.object({ hour12: z.boolean().optional() });
const flag = z.boolean().optional();
const version = z.int().optional();
const oneRule = worded.extend({ rule: z.string(), version });
const oneScene = z.object({ scene: z.string(), version });
const ruleSwitch = oneRule.extend({ enabled: z.boolean() });

export function rulesMethods(rules: Rules): Methods<RulesApi> {
  const { store, editor, engine, presenter, resolver, registry } = rules;
  const { clock } = rules.scope;
  const breaks = new BreakEditor(store, clock);

  return {
    'rules.list': method(worded, ({ hour12 }) => presenter.overview(hour12)),
    'rules.watch': method(worded, ({ hour12 }, call) => untilCancelled(call, watchRules(rules, hour12, call.update))),
    'rules.heartbeat': method(none, () => presenter.heartbeat),
    'rules.check': method(worded.extend({ rule: z.unknown() }), ({ rule, hour12 }) => rules.checkDraft(rule, hour12)),
    'rules.save': method(worded.extend({ rule: z.unknown() }), async ({ rule, hour12 }, { cause }) =>
      presenter.viewOfEdit(await rules.save(rule, cause), hour12),
    ),
    'rules.enable': method(ruleSwitch, async ({ rule, enabled, version, hour12 }, { cause }) =>
      presenter.viewOfEdit(await editor.enable(rule, enabled, { version, cause }), hour12),
    ),
    'rules.skip': method(oneRule, async ({ rule, hour12 }) => presenter.viewOfEdit(await breaks.skip(rule), hour12)),
    'rules.pause': method(oneRule.extend({ until: z.string() }), async ({ rule, until, hour12 }) =>
      presenter.viewOfEdit(await breaks.pause(rule, until), hour12),
    ),
    'rules.resume': method(oneRule, async ({ rule, hour12 }) =>
      presenter.viewOfEdit(await breaks.resume(rule), hour12),
    ),
    'rules.duplicate': method(oneRule, async ({ rule, hour12 }) =>
      presenter.viewOfEdit(await editor.duplicate(rule), hour12),
    ),
    'rules.remove': method(oneRule, ({ rule, version }) => editor.removeRule(rule, version)),
    'rules.run': method(oneRule, ({ rule }) => engine.runNow(find(store.rules, 'rule', rule))),
    'rules.link': method(z.object({ unknown: z.string(), device: z.string() }), async ({ unknown, device }) => {
      return { changed: await editor.link(unknown, { id: registry.find(device).id }) };
    }),
    'rules.trustClock': method(none, () => engine.trustClock().then(() => presenter.heartbeat)),
    'rules.switchFor': method(
      z.object({ device: z.string(), on: z.boolean(), seconds: switchSeconds }),
      ({ device, on, seconds }, { cause, signal }) =>
        rules.switchFor(registry.find(device), { type: on ? 'on' : 'off', seconds }, cause, { signal }),
    ),

    'rules.preview': method(
      placeSchema.extend({ from: z.string().optional(), to: z.string().optional() }),
      (request, { signal }) =>
        inSlices(preview({ ...store.contents, place: store.almanac.place }, request, clock.now(), resolver), signal),
    ),
    'rules.timeline': method(
      z.object({ device: z.string().optional(), from: z.string().optional(), days: z.int().min(1).max(31).default(7) }),
      ({ device, from, days }, { signal }) => {
        const { zone } = store.almanac;
        const firstDay = zone.dayOf(from === undefined ? clock.now() : parseInstant(from, zone));
        const shown = { firstDay, days, device: device && registry.find(device).id };
        return inSlices(timeline(store.rules, store.setting, shown, resolver), signal);
      },
    ),
    'rules.sun': method(placeSchema, (place) => sunToday({ ...store.almanac.place, ...without(place) }, clock.now())),
    'rules.locate': method(placeSchema.pick({ latitude: true, longitude: true }).required(), async (place) => {
      await store.locate(place);
      return sunToday(store.almanac.place, clock.now());
    }),

    'rules.import': method(
      z.object({ base64: z.string().optional(), text: z.string().optional(), dryRun: flag, replace: flag }),
      ({ base64, text, ...options }) => {
        const content = base64 === undefined ? text : Buffer.from(base64, 'base64');
        if (content === undefined) throw new HearthError('invalid', 'Give the file as "base64" or as "text".');
        return rules.import(readRuleFile(content, wemoIdOf), options);
      },
    ),
    'rules.export': method(none, () => {
      const named = withNames(store.contents, (id) => resolver.resolve({ id })?.name);
      return exportRules(named.rules, named.scenes, { ...store.almanac.place, timeZone: store.almanac.zone.name });
    }),

    'rules.saveScene': method(z.object({ scene: z.unknown() }), ({ scene }) =>
      editor.saveScene(parseSubmitted(sceneDraft, scene)),
    ),
    'rules.captureScene': method(
      z.object({ name: z.string(), devices: z.array(z.string()).min(1), showInHome: flag, replace: flag }),
      ({ name, devices, ...options }) =>
        rules.capture(
          name,
          devices.map((device) => registry.find(device)),
          options,
        ),
    ),
    'rules.runScene': method(oneScene, async ({ scene }, call) => {
      const { id, name } = await rules.runScene(scene, call.cause, { signal: whenGivenUp(call, clock) });
      return { id, name };
    }),
    'rules.removeScene': method(oneScene, ({ scene, version }) => editor.removeScene(scene, version)),

    'rules.switches': method(none, () => presenter.switches),
    'rules.watchSwitches': method(none, (_params, call) => {
      call.update(presenter.switches);
      return untilCancelled(
        call,
        store.on(() => call.update(presenter.switches)),
      );
    }),
    'rules.switch': method(ruleSwitch, async ({ rule, enabled }, { cause }) => {
      await editor.enable(rule, enabled, { cause });
      return presenter.switches;
    }),
  };
}
