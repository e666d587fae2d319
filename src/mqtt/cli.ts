import type { Command } from 'commander';
import { type Cli, table } from '../cli/cli.ts';

export function addCommands(program: Command, cli: Cli): void {
  const mqtt = program.command('mqtt').description('see the broker and the accessories that were added over MQTT');

  mqtt
    .command('status')
    .description('show the connection and list the accessories')
    .action(async () => {
      const status = await cli.client.call('mqtt.status', {});
      const { state, broker, problem, accessories } = status;
      const rows = accessories.map(({ name, reachable, services }) => [
        name,
        services.map((service) => `${service.name} (${service.type})`).join(', '),
        reachable ? '' : 'unreachable',
      ]);
      const connection = state === 'off' ? 'No broker is configured.' : `${broker ?? 'The broker'}: ${state}.`;
      cli.print(status, [problem ?? connection, ...table(rows)]);
    });

  mqtt
    .command('remove <name>')
    .description('remove an accessory from Home, with or without a broker')
    .action(async (name: string) => {
      cli.print(await cli.client.call('mqtt.remove', { name }), `Removed ${name}.`);
    });
}
