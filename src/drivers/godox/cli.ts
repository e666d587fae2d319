import path from 'node:path';
import type { Command } from 'commander';
import type { ProvisionProgress } from './api.ts';
import { HearthError } from '../../support/errors.ts';
import type { Cli } from '../../cli/cli.ts';

export function addCommands(program: Command, cli: Cli): void {
  const onUpdate = ({ number, of, message }: ProvisionProgress): void => cli.progress(`[${number}/${of}] ${message}`);

  program
    .command('provision')
    .description('add a factory-reset Godox light; the Godox app can then no longer use it')
    .argument('<address>', 'its address from "hearth scan"')
    .option('--name <name>', 'what to call it')
    .option('--model <model>', 'such as TL60, for a light that does not advertise its model')
    .action(async (address: string, options: { name?: string; model?: string }) => {
      const view = await cli.client.call('godox.provision', { address, ...options }, { onUpdate });
      cli.print(view, `${view.name} (${view.id}) is ready.`);
    });

  program
    .command('rebind')
    .description('finish provisioning a Godox light, or revive one that was reset or ignores commands')
    .argument('<device>', 'its id or name')
    .action(async (device: string) => {
      const view = await cli.client.call('godox.rebind', { device }, { onUpdate });
      cli.print(view, `${view.name} (${view.id}) is ready.`);
    });

  program
    .command('import')
    .description("take over another program's devices")
    .command('godox')
    .description("take over godox-tl's lights, without provisioning them again")
    .argument('[dir]', "the folder of its registry.json, or one light's state file (default: godox-tl's usual places)")
    .action(async (dir: string | undefined) => {
      const report = await cli.client.call('godox.import', { folder: dir && path.resolve(dir) });
      cli.print(report, [
        ...report.imported.map(({ id, name, note = '' }) => `Imported ${name} (${id}). ${note}`.trim()),
        ...report.skipped.map(({ name, reason }) => `Skipped ${name}. ${reason}`),
      ]);
      if (report.imported.length === 0 && !report.skipped.some(({ known }) => known)) {
        throw new HearthError('invalid', `No light could be imported from ${report.folder}.`);
      }
    });
}
