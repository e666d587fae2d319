import { type Command, InvalidArgumentError, Option } from 'commander';
import type { DeviceView } from '../../control/device-view.ts';
import { summariseState } from '../../devices/summary.ts';
import type { EffectChoice } from '../choice.ts';
import type { FlatPreset } from '../presets/flat.ts';
import { HearthError } from '../../support/errors.ts';
import { parseNumber } from '../../support/numbers.ts';
import { comparable, count } from '../../support/text.ts';
import { type Cli, numberBetween } from '../../cli/cli.ts';

interface EffectOptions extends Pick<FlatPreset, 'mode' | 'speed' | 'color' | 'brightness' | 'rgbw'> {
  colors?: string;
  times?: number;
  minutes?: number;
  param?: string[];
  cct?: number;
  fx?: string;
  preview?: boolean;
  for?: number;
  modes?: string;
  stop?: boolean;
  list?: boolean;
  preset?: string;
  save?: string;
  remove?: string;
}

const ACTIONS = ['preview', 'stop', 'list', 'preset', 'save', 'remove'];
const CONTENT = ['mode', 'speed', 'color', 'colors', 'times', 'minutes', 'param', 'brightness', 'cct', 'rgbw', 'fx'];

export function addCommands(program: Command, cli: Cli): void {
  const action = (flags: string, description: string, { takesContent = false } = {}): Option => {
    const option = new Option(flags, description);
    return option.conflicts([...ACTIONS.filter((name) => name !== option.name()), ...(takesContent ? [] : CONTENT)]);
  };
  program
    .command('effect')
    .description('play, preview or stop a colour effect, and keep presets')
    .argument('[devices...]', 'ids or names; they play in phase')
    .option('--mode <name>', 'such as rainbow, candle, sunrise or notification')
    .option('--speed <number>', "in the mode's own unit", anyNumber)
    .option('--color <css>', 'such as teal or "#ff8800"')
    .option('--colors <list>', 'for a palette, such as red,gold,blue')
    .option('--times <number>', 'for a notification', anyNumber)
    .option('--minutes <number>', 'for a sunrise or sunset', anyNumber)
    .option('--param <key=value>', 'any other setting of the mode; may be repeated', collect)
    .option('--brightness <percent>', '1 to 100', numberBetween(1, 100, 'percent'))
    .addOption(action('--stop', 'go back to what was there before; with no device, on every light'))
    .addOption(action('--list', 'list the modes with their settings, and the presets'))
    .addOption(action('--preview', 'paint the mode in the terminal; needs no bridge', { takesContent: true }))
    .option(
      '--for <seconds>',
      'how long to preview (default: until Ctrl-C; 2 if not on a terminal)',
      numberBetween(0, 86_400, 'seconds'),
    )
    .option('--modes <file>', 'a module of custom modes, for --preview')
    .addOption(action('--preset <name>', 'show a preset; with no device, on all its lights'))
    .addOption(
      action('--save <name>', 'save as a preset for these lights, or all that can show it', { takesContent: true }),
    )
    .option('--cct <kelvin>', 'a white, for --save', numberBetween(1000, 20_000, 'kelvin'))
    .option('--rgbw <r,g,b,w>', 'four channels, for --save')
    .option('--fx <name>', 'an effect that is built into the light, for --save')
    .addOption(action('--remove <name>', 'remove a preset'))
    .action((devices: string[], options: EffectOptions) => run(cli, devices, options));
}

async function run(cli: Cli, devices: string[], options: EffectOptions): Promise<void> {
  const some = devices.length > 0 ? devices : undefined;
  if (!options.preview && (options.for ?? options.modes) !== undefined) {
    throw new HearthError('invalid', '--for and --modes go with --preview.');
  }
  if (some && (options.preview ?? options.list ?? options.remove) !== undefined) {
    throw new HearthError('invalid', 'Name no device with --preview, --list or --remove.');
  }
  if (options.list) return (await import('./list.ts')).list(cli);
  if (options.stop) return printLights(cli, await cli.client.call('effects.stop', { devices: some }));
  if (options.preset !== undefined) {
    return printLights(cli, await cli.client.call('effects.playPreset', { preset: options.preset, devices: some }));
  }
  if (options.remove !== undefined) {
    const removed = await cli.client.call('effects.removePreset', { preset: options.remove });
    return cli.print(removed, `Removed the preset "${removed.name}".`);
  }
  if (options.save !== undefined) return save(cli, options.save, devices, options);

  const effect = await effectOf(options);
  if (options.preview) return (await import('./preview.ts')).preview(cli, effect, options);
  if (!some) throw new HearthError('invalid', 'Name a light, or add --preview to see the mode in the terminal.');
  printLights(cli, await cli.client.call('effects.play', { devices, effect }));
}

/** Saving under a name that exists replaces that preset, and keeps its switches in Home. */
async function save(cli: Cli, name: string, devices: string[], options: EffectOptions): Promise<void> {
  const { contentOf } = await import('../presets/flat.ts');
  const content = contentOf(flatten(options));
  const known = await cli.client.call('effects.presets', {});
  const id = known.find((preset) => comparable(preset.name) === comparable(name))?.id;
  const saved = await cli.client.call('effects.savePreset', { preset: { id, name, devices, ...content } });
  cli.print(saved, `Saved the preset "${saved.name}"; it is a switch on ${count(saved.shownOn.length, 'light')}.`);
}

async function effectOf(options: EffectOptions): Promise<EffectChoice> {
  const { contentOf } = await import('../presets/flat.ts');
  const effect = (options.mode ?? options.color) === undefined ? undefined : contentOf(flatten(options)).effect;
  if (effect) return effect;
  throw new HearthError('invalid', 'Choose a mode, such as --mode rainbow; "hearth effect --list" has them all.');
}

function flatten({ colors, times, minutes, param = [], cct, fx, ...rest }: EffectOptions): FlatPreset {
  const pairs = Object.entries({ colors, times, minutes }).filter(([, value]) => value !== undefined);
  return { ...rest, kelvin: cct, builtInEffect: fx, params: [...param, ...pairs.map((pair) => pair.join('='))] };
}

function printLights(cli: Cli, lights: DeviceView[]): void {
  const lines = lights.map(({ name, state: { on, effect, preset } }) => {
    return `${name}: ${summariseState({ on, effect: effect ?? null, preset: preset ?? null })}`;
  });
  cli.print(lights, lines.length > 0 ? lines : 'Nothing is playing.');
}

/** Each mode has its own range, and checks it. */
function anyNumber(text: string): number {
  const value = parseNumber(text);
  if (value === undefined) throw new InvalidArgumentError('Give a number.');
  return value;
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
