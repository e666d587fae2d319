import type { Command } from 'commander';
import { labelOf, listOf } from '../sentence.ts';
import type { Scene } from '../types.ts';
import { type Cli, table } from '../../cli/cli.ts';

const devicesOf = ({ states }: Scene): string => listOf(states.map(({ device }) => labelOf(device)));

export function addSceneCommands(program: Command, cli: Cli): void {
  const scenes = program.command('scenes').description('save and run sets of device states');
  const verb = (name: string, description: string): Command =>
    scenes.command(name).description(description).argument('<scene>', 'its name');

  scenes
    .command('list')
    .description('list the scenes')
    .action(async () => {
      const { scenes: all } = await cli.client.call('rules.list', {});
      const rows = all.map((scene) => [scene.name, scene.id, devicesOf(scene)]);
      const none = 'No scenes yet; "hearth scenes capture" makes one.';
      cli.print(all, rows.length > 0 ? table([['NAME', 'ID', 'DEVICES'], ...rows]) : none);
    });

  verb('capture', 'save the present states of some devices as a scene')
    .argument('<devices...>', 'their ids or names')
    .option('--show-in-home', 'give it a switch in Home')
    .option('--replace', 'overwrite the scene of that name')
    .action(async (name: string, devices: string[], options: { showInHome?: boolean; replace?: boolean }) => {
      const scene = await cli.client.call('rules.captureScene', { name, devices, ...options });
      cli.print(scene, `"${scene.name}" holds ${devicesOf(scene)}.`);
    });

  verb('run', 'set the devices of a scene').action(async (scene: string) => {
    const result = await cli.client.call('rules.runScene', { scene });
    cli.print(result, `"${result.name}" has run.`);
  });

  verb('remove', 'remove a scene').action(async (scene: string) => {
    const removed = await cli.client.call('rules.removeScene', { scene });
    cli.print(removed, `"${removed.name}" is removed.`);
  });
}
