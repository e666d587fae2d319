import path from 'node:path';
import type { ControlClient } from '../../src/client/control-client.ts';
import { MODULES } from '../../src/host/module-list.ts';
import type { Block } from '../../src/move/former-plugin.ts';
import { type Filling, fillingFor, isWorthShowing, type MoveView, pendingView } from '../../src/move/guide.ts';
import { HomebridgeFiles } from '../../src/move/homebridge-files.ts';
import { survey } from '../../src/move/survey.ts';

/** `filling` is absent if Hearth's block needs no change. */
export type GuidedMove = MoveView & { filling?: Filling };

export interface HomebridgePaths {
  storagePath: string;
  configPath?: string;
}

/** Moves to come are read from the files as they are now, since Hearth may not have started, or started before a step. */
export async function guidedMoves(plugin: ControlClient, paths: HomebridgePaths, block: Block): Promise<GuidedMove[]> {
  const { storagePath, configPath = path.join(storagePath, 'config.json') } = paths;
  const plugins = MODULES.flatMap(({ formerPlugins = [] }) => formerPlugins);
  const found = survey(new HomebridgeFiles(storagePath, configPath), plugins, block);
  const unlessSame = (filling: Filling): Filling | undefined =>
    filling.refusal === undefined && JSON.stringify(filling.block) === JSON.stringify(block) ? undefined : filling;
  const pending = found.holdings.filter(isWorthShowing).map((holding) => {
    const belongings = holding.plugin.belongings({ blocks: holding.blocks, storagePath });
    const filling = unlessSame(fillingFor(holding, found, belongings, block));
    return { ...pendingView(holding, found, belongings), filling };
  });

  // While Hearth is stopped there is no report.
  const done = (await plugin.call('move.status', {}).catch(() => [])).filter(({ state }) => state === 'done');
  const filling = done.length > 0 ? unlessSame({ block: await plugin.call('move.fillIn', { block }) }) : undefined;
  return [...pending, ...done.map((view) => ({ ...view, filling }))];
}
