import { HearthError } from '../../support/errors.ts';
import {
  addAppKey,
  bindModel,
  describeStatus,
  getComposition,
  type Question,
  STATUS,
} from '../../transports/mesh/codecs/configuration.ts';
import type { MeshNetwork } from '../../transports/mesh/mesh-network.ts';
import type { MeshNode, SendOptions } from '../../transports/mesh/node.ts';
import { GODOX_MODEL } from './frames.ts';

const COMPOSITION_WITHIN_MS = 2000;

export const SILENT =
  'The light is connected but does not answer; switch it off and on, and then run "hearth rebind" on it.';

/**
 * Gives a light the application key and binds Godox's model to it; until then it ignores every command. Repeating it is
 * harmless. Undefined if the light stays silent; it rejects with `unsupported` if the node is no Godox light.
 */
export async function bindLight(
  network: MeshNetwork,
  node: MeshNode,
  appKey: Buffer,
  options: SendOptions,
): Promise<{ replayListSize?: number } | undefined> {
  const succeeds = async (question: Question<number>): Promise<boolean> => {
    const status = await network.insist(node, (route, ms) => network.endpoint.ask(route, question, ms), options);
    if (status === undefined || status === STATUS.success) return status === STATUS.success;
    if (status === STATUS.invalidModel) throw new HearthError('unsupported', 'The device is not a Godox light.');
    throw new HearthError(
      'refused',
      `The light refused its key (${describeStatus(status)}); factory-reset it and add it again.`,
    );
  };
  if (!(await succeeds(addAppKey(appKey)))) return undefined;

  // No real light's composition page is published, so the bind identifies the node. Only the doctor uses the page.
  const route = await network.routeTo(node, options);
  const composition = await network.endpoint.ask(route, getComposition, COMPOSITION_WITHIN_MS).catch(() => undefined);
  if (!(await succeeds(bindModel(node.address, GODOX_MODEL)))) return undefined;
  return { replayListSize: composition?.replayListSize };
}
