import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ParamsOf } from '../../client/transport.ts';
import { summariseState } from '../../devices/summary.ts';
import { HearthError } from '../../support/errors.ts';
import { parseRgbw } from '../../support/rgbw.ts';
import { type Cli, numberBetween } from '../cli.ts';

type Desired = ParamsOf<'devices.set'>['state'];

interface SetOptions extends Pick<Desired, 'brightness' | 'hue' | 'saturation' | 'rgbw'> {
  cct?: number;
  color?: string;
  fx?: string;
  speed?: number;
}

export function addSetCommand(program: Command, cli: Cli): void {
  const colorFlags = ['cct', 'color', 'rgbw', 'fx'];
  const colorOption = (flags: string, description: string): Option => {
    const option = new Option(flags, description);
    return option.conflicts([...colorFlags, 'hue', 'saturation'].filter((flag) => flag !== option.name()));
  };
  program
    .command('set')
    .description("set a light's brightness or colour, or any other setting of a device")
    .argument('<device>', 'its id or name')
    .argument('[settings...]', 'others as KEY=VALUE, named as in "hearth devices --json"')
    .option('--brightness <percent>', '0 to 100; 0 is off', numberBetween(0, 100, 'percent'))
    .option('--hue <degrees>', '0 to 360', numberBetween(0, 360, 'degrees'))
    .option('--saturation <percent>', '0 to 100', numberBetween(0, 100, 'percent'))
    .addOption(colorOption('--cct <kelvin>', 'a white, such as 2700').argParser(numberBetween(1000, 20_000, 'kelvin')))
    .addOption(colorOption('--color <css>', 'a CSS colour, such as teal or "#ff8800", or a white such as 2700K'))
    .addOption(colorOption('--rgbw <r,g,b,w>', 'four channels, each 0 to 255').argParser(fourChannels))
    .addOption(colorOption('--fx <name>', 'an effect that is built into the light'))
    .option('--speed <percent>', 'the speed of --fx, 0 to 100', numberBetween(0, 100, 'percent'))
    .action(async (device: string, settings: string[], { cct, color, fx, speed, ...direct }: SetOptions) => {
      if (speed !== undefined && fx === undefined) throw new HearthError('invalid', '--speed goes with --fx.');
      const state: Desired = {
        ...(settings.length > 0 && (await stateOfSettings(settings))),
        ...(color !== undefined && (await stateOfColor(color))),
        ...(cct !== undefined && { kelvin: cct }),
        ...(fx !== undefined && { builtInEffect: { name: fx, speed } }),
        ...direct,
      };
      if (Object.keys(state).length === 0) {
        throw new HearthError('invalid', 'Say what to set, such as --brightness 40; "hearth set --help" has the rest.');
      }
      const view = await cli.client.call('devices.set', { device, state });
      cli.print(view, `${view.name}: ${summariseState(view.state)}`);
    });
}

function fourChannels(text: string): Desired['rgbw'] {
  const channels = parseRgbw(text);
  if (!channels) throw new InvalidArgumentError('Give four numbers from 0 to 255, such as 255,120,0,40.');
  return channels;
}

async function stateOfSettings(settings: string[]): Promise<Desired> {
  const { parseSettings } = await import('../../control/typed-settings.ts');
  return parseSettings(settings);
}

async function stateOfColor(text: string): Promise<Desired> {
  const { lookOfColor } = await import('../../effects/typed-color.ts');
  const look = lookOfColor(text);
  if (!look) throw new HearthError('invalid', `"${text}" is not a colour; try teal, "#ff8800" or 2700K.`);
  return look;
}
