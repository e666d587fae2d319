import { count } from '../support/text.ts';
import type { Belongings, Block } from './former-plugin.ts';
import { MAIN } from './homebridge-files.ts';
import type { Move } from './moved-file.ts';
import { compact, fillIn, withoutDevices } from './settings.ts';
import type { Candidate, Holding, Survey } from './survey.ts';

export interface MoveView {
  plugin: string;
  /** `waiting`: the old plugin is enabled. `ready`: a restart takes over. `other-bridge`: Hearth needs its bridge. */
  state: 'waiting' | 'ready' | 'other-bridge' | 'done';
  summary: string;
  /** `kept`: it has, or will have, its room, scenes and automations. */
  accessories: { name: string; id?: string; kept: boolean; note?: string }[];
  carries: string[];
  leaves: string[];
  /** What is left to do, in order. */
  steps: string[];
  warnings: string[];
}

/** Hearth's block for a move, or why it must not be changed yet. `cost` is what the user must agree to lose. */
export type Filling = { block: Block; cost?: string; refusal?: undefined } | { refusal: string };

const FORGOTTEN = 'Home has already forgotten it, so its room and automations must be set again.';

const NOTHING_COMES =
  'Its settings, rules and keys, since Hearth takes over none of its accessories. Once it is off, ' +
  '"hearth rules import" reads Dibby\'s rules, and "hearth import godox" the keys of godox-tl.';

const uninstallWarning = (name: string): string =>
  `Do not uninstall ${name} before the last step. The Uninstall dialog also removes its config and its child ` +
  'bridge unless you untick them, and a removed bridge takes every room and automation with it.';

const lastStep = (name: string): string =>
  `Uninstall ${name}. In the dialog, untick the removal of child bridges: Hearth may be using that bridge.`;

/** A move that has not happened yet. */
export function pendingView(holding: Holding, survey: Survey, { carries, leaves }: Belongings): MoveView {
  const { name } = holding.plugin;
  const state = holding.enabled ? 'waiting' : holding.bridge === survey.bridge ? 'ready' : 'other-bridge';
  const sameBridge = holding.bridge === survey.bridge;
  const accessories = holding.candidates.map(({ old, arrival: { id, problem }, identified, superseded }) => {
    const stays = superseded && sameBridge;
    const note = stays ? "Hearth's own accessory stays instead." : identified ? problem : FORGOTTEN;
    return { name: old.name, id, kept: identified && !stays, note };
  });
  const kept = accessoriesText(accessories.filter((each) => each.kept).length);
  const summaries = {
    waiting: `Hearth is waiting for ${name} to go. It can then take over ${kept}, with rooms and automations.`,
    ready: `${name} is off. At its next start, Hearth takes over ${kept}, with rooms and automations.`,
    'other-bridge': `${name} is off, and has left ${kept} on a bridge that Hearth is not on.`,
  };
  const rival = rivalOf(holding, survey);
  const obstacle = rival ?? costOf(holding, survey);
  // Settings and data come only with an accessory that is taken over.
  const takesNone = rival !== undefined || (sameBridge && holding.candidates.every(({ superseded }) => superseded));
  return {
    plugin: name,
    state,
    summary: summaries[state],
    accessories,
    carries: takesNone ? [] : carries,
    leaves: takesNone ? [NOTHING_COMES] : leaves,
    steps: stepsFor(holding, survey),
    warnings: [...(obstacle === undefined ? [] : [obstacle]), uninstallWarning(name)],
  };
}

/** `unsaved` are the keys of carried settings that `config.json` lacks. */
export function doneView(move: Move, { hasBlock, unsaved }: { hasBlock: boolean; unsaved: string[] }): MoveView {
  const { plugin, accessories, failure } = move;
  const kept = accessories.filter((each) => each.kept).length;
  const copy = `Copy the carried settings (${unsaved.join(', ')}) into config.json, with the button under Devices.`;
  return {
    plugin,
    state: 'done',
    summary:
      kept > 0
        ? `Hearth took over ${accessoriesText(kept)} from ${plugin} on ${move.at.slice(0, 10)}, with rooms and automations.`
        : `Hearth has the settings of ${plugin}, but could keep none of its rooms and automations.`,
    accessories: accessories.map(({ name, id, kept, problem }) => ({
      name,
      id,
      kept,
      note: kept ? problem : FORGOTTEN,
    })),
    carries: move.carried,
    leaves: move.left,
    steps: [...(unsaved.length > 0 ? [copy] : []), ...(hasBlock ? [lastStep(plugin)] : [])],
    warnings: failure === undefined ? [] : [`${failure} Hearth tries again at each start.`],
  };
}

export function fillingFor(holding: Holding, survey: Survey, { settings = {} }: Belongings, typed: Block): Filling {
  const { name } = holding.plugin;
  const rival = rivalOf(holding, survey);
  if (rival !== undefined) return { refusal: rival };
  if (holding.enabled && holding.bridge !== MAIN) {
    return { refusal: `Disable ${name} first: two plugins cannot share its child bridge, and one would not start.` };
  }
  const stays = ({ superseded }: Candidate): boolean => superseded && holding.bridge === survey.bridge;
  const settled = holding.candidates.filter((each) => stays(each) || each.arrival.safeguards);
  const ids = settled.map(({ arrival }) => arrival.id);
  const safeguards = settled.filter((each) => !stays(each)).map(({ arrival }) => arrival.safeguards ?? {});
  const carried = [withoutDevices(settings, ids), ...safeguards];
  const { _bridge: own, ...block } = carried.reduce((all, each) => fillIn(all, compact(each)), typed);
  const old = holding.blocks.find((each) => each._bridge)?._bridge ?? { username: usernameOf(holding.bridge) };
  const bridge = holding.bridge === survey.bridge && own ? own : old;
  return { block: holding.bridge === MAIN ? block : { ...block, _bridge: bridge }, cost: costOf(holding, survey) };
}

function stepsFor({ plugin: { name }, bridge, enabled }: Holding, survey: Survey): string[] {
  const disable = `Disable ${name} in the Homebridge UI (Plugins, its menu, Disable).`;
  const fill = (what: string): string => `${what} "Fill in Hearth's settings" on Hearth's page does that; then Save.`;
  const onMain = [
    survey.bridge === MAIN
      ? "Save Hearth's settings, and decline a child bridge if the Homebridge UI offers one."
      : fill('Remove "_bridge" from Hearth\'s block, since the accessories are on the main bridge.'),
    ...(enabled
      ? [`${disable} Not before Hearth's settings are saved: a start with neither plugin loses the rooms.`]
      : []),
  ];
  const onChild = [
    ...(enabled ? [`${disable} Its child bridge then rests, and loses nothing.`] : []),
    ...(bridge === survey.bridge ? [] : [fill(`Give Hearth's block the "_bridge" of ${name}, ${usernameOf(bridge)}.`)]),
  ];
  return [
    'Make a backup in the Homebridge UI. It is the way back.',
    ...(bridge === MAIN ? onMain : onChild),
    'Restart Homebridge.',
    lastStep(name),
  ];
}

/** Hearth has one bridge, so going to another would undo an earlier move. */
function rivalOf(holding: Holding, { bridge, own }: Survey): string | undefined {
  const rival = holding.bridge === bridge ? undefined : own.find(({ movedFrom }) => movedFrom)?.movedFrom;
  return (
    rival &&
    `Hearth has one bridge, and keeps the rooms of ${rival} on it. The devices of ${holding.plugin.name} ` +
      'will be new to Home once that plugin is off.'
  );
}

function costOf(holding: Holding, { bridge, own }: Survey): string | undefined {
  if (holding.bridge === bridge || own.length === 0) return undefined;
  const names = own.slice(0, 5).map(({ name }) => name);
  return (
    `On changing bridge, the ${accessoriesText(own.length)} that Hearth already has in Home ` +
    `(${names.join(', ')}${own.length > names.length ? ' and more' : ''}) will lose the rooms and automations set there.`
  );
}

function accessoriesText(number: number): string {
  return count(number, 'accessory', 'accessories');
}

function usernameOf(bridge: string): string {
  return bridge.replace(/..(?!$)/g, '$&:');
}

/** A cache file that outlived its plugin's block, and whose devices Hearth has long had, is no move. */
export function isWorthShowing({ blocks, candidates }: Holding): boolean {
  return candidates.length > 0 && (blocks.length > 0 || candidates.some(({ superseded }) => !superseded));
}
