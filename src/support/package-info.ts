import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** HomeKit identities and Homebridge's accessory cache depend on these two names: they can never change. */
export const PLUGIN_NAME = 'homebridge-hearth';
export const PLATFORM_NAME = 'Hearth';

function findRoot(folder: string): string {
  const isRoot = existsSync(path.join(folder, 'package.json')) || folder === path.dirname(folder);
  return isRoot ? folder : findRoot(path.dirname(folder));
}

const root = findRoot(path.dirname(fileURLToPath(import.meta.url)));

export const VERSION = (JSON.parse(readFileSync(path.join(root, 'package.json'), 'utf8')) as { version: string })
  .version;

/** Loads a library's one-file CommonJS build, which takes far less time and memory than its many ES modules. */
export const requireCommonJs = createRequire(import.meta.url);

/** The path of a file under `dist/`, such as the script of a child process. */
export function builtFile(relativePath: string): string {
  return path.join(root, 'dist', relativePath);
}
