import type { Firing, ImportReport, Place, Rule, RuleDraft, Scene, SceneDraft } from '../../rules/types.ts';
import type { DraftCheck, EventView, Heartbeat, Overview, RulesUpdate } from '../../rules/views.ts';
import type { RuleView, SunDay, Switches, Timeline } from '../../rules/views.ts';
import type { NoParams } from '../method.ts';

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
  /** The copy starts disabled. */
  'rules.duplicate': { params: Worded & { rule: string }; result: RuleView };
  'rules.remove': { params: { rule: string; version?: number }; result: Rule };
  /** Performs the rule's first action now, enabled or not. Rejects if a device fails. */
  'rules.run': { params: { rule: string }; result: Firing };
  /** Says which device an unknown one is, in every rule and scene. */
  'rules.link': { params: { unknown: string; device: string }; result: { changed: number } };
  /** After the clock has been ahead: lets rules fire again at times that they have been through already. */
  'rules.trustClock': { params: NoParams; result: Heartbeat };

  'rules.preview': { params: Place & { from: string; to: string }; result: EventView[] };
  /** Seven days from today, by default. */
  'rules.timeline': { params: { device?: string; from?: string; days?: number }; result: Timeline };
  /** Today's sun, at the given place or else the one in use. */
  'rules.sun': { params: Place; result: SunDay };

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
