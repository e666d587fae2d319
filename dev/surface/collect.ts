import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { PROJECT_ROOT } from '../harness/bridge.ts';
import { accessoryFacts } from './accessories.ts';
import { configFacts } from './config.ts';
import { type Facts, type Packed, unpack } from './facts.ts';
import { inHome } from './home.ts';
import { remoteFacts, settingsServerFacts } from './routes.ts';
import { topicFacts } from './topics.ts';

export const RELEASES_FOLDER = path.join(PROJECT_ROOT, 'test/contract/releases');

async function printedBy(script: string, ...args: string[]): Promise<Facts> {
  const file = path.join(PROJECT_ROOT, 'dev/surface', script);
  const { stdout } = await promisify(execFile)(process.execPath, [file, ...args], { maxBuffer: 2 ** 26 });
  return unpack(JSON.parse(stdout) as Packed);
}

/** All that others can rely on in the built checkout at `root`, taken from its declarations and from running it. */
export async function collectSurface(root: string): Promise<Facts> {
  const declared = printedBy('declared.ts', root);
  // It is awaited further down, and may fail before then.
  declared.catch(() => undefined);
  return inHome(root, async (home) => {
    const topics = await topicFacts(home);
    const accessories = await accessoryFacts(home.bridge);
    const commandLine = await printedBy('command-line.ts', root, home.bridge.storage);
    const { exports = {}, methods = {} } = await declared;
    const remote = await remoteFacts(home, Object.keys(methods));
    const settingsServer = await settingsServerFacts(root, home, Object.keys(methods));
    return { config: configFacts(root), exports, methods, ...commandLine, topics, remote, settingsServer, accessories };
  });
}
