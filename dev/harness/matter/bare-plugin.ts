import { cpSync } from 'node:fs';
import path from 'node:path';
import { type Bridge, PROJECT_ROOT } from '../bridge.ts';

/** Installs the platform `BareMatter` beside Hearth. */
export function installBarePlugin({ pluginFolder }: Bridge): void {
  const folder = path.join(pluginFolder, 'homebridge-bare-matter');
  cpSync(path.join(PROJECT_ROOT, 'dev/harness/matter/bare-plugin'), folder, { recursive: true });
}
