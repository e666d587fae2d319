import type { ModeInfo } from '../mode.ts';
import type { PresetView } from '../preset.ts';
import { codeOf } from '../../support/errors.ts';
import { type Cli, table } from '../../cli/cli.ts';

/** With no bridge it lists the built-in modes, which is what `--preview` can show. */
export async function list(cli: Cli): Promise<void> {
  let modes: ModeInfo[];
  let presets: PresetView[] = [];
  try {
    modes = await cli.client.call('effects.modes', {});
    presets = await cli.client.call('effects.presets', {});
  } catch (error) {
    if (codeOf(error) !== 'not-running') throw error;
    cli.progress('Hearth is not running, so custom modes and presets are not listed.');
    const { ModeCatalog } = await import('../catalog.ts');
    modes = new ModeCatalog().list();
  }
  const modeRows = modes.map(({ name, description, params }) => {
    const defaults = Object.entries(params).map(([key, spec]) => `${key}=${String(spec.default)}`);
    return [name, description, defaults.join(' ')];
  });
  const presetRows = presets.map(({ name, effect, shownOn, problem = '' }) => {
    return [name, effect?.mode ?? 'a fixed look', String(shownOn.length), problem];
  });
  cli.print({ modes, presets }, [
    ...table([['MODE', 'WHAT IT DOES', 'DEFAULTS'], ...modeRows]),
    ...(presets.length > 0 ? ['', ...table([['PRESET', 'SHOWS', 'LIGHTS'], ...presetRows])] : []),
  ]);
}
