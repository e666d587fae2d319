import { Argument, type Command } from 'commander';
import type { LongPressStatus, ResetScope, ServiceView, WemoDetails } from '../tools/api.ts';
import { HearthError } from '../../../support/errors.ts';
import { parseNumber } from '../../../support/numbers.ts';
import { type Cli, table } from '../../../cli/cli.ts';
import { addFirmwareRuleCommands } from './rules.ts';
import { addSetupCommand } from './setup.ts';

export function addCommands(program: Command, cli: Cli): void {
  const wemo = program.command('wemo').description("everything that Belkin's app did: set-up, firmware rules and more");
  const verb = (name: string, description: string): Command =>
    wemo.command(name).description(description).argument('<device>', 'its id or name');

  addSetupCommand(wemo, cli);
  addFirmwareRuleCommands(wemo, cli);

  verb('explain', "list a device's services, actions and arguments").action(async (device: string) => {
    const services = await cli.client.call('wemoTools.explain', { device });
    cli.print(services, services.flatMap(serviceLines));
  });

  verb('call', 'invoke one action, once, and print its results')
    .argument('<service>', 'such as basicevent')
    .argument('<action>', 'such as GetBinaryState')
    .argument('[arguments...]', 'NAME=VALUE')
    .action(async (device: string, service: string, action: string, pairs: string[]) => {
      const params = { device, service, action, arguments: Object.fromEntries(pairs.map(splitPair)) };
      const results = await cli.client.call('wemoTools.call', params);
      const lines = Object.entries(results).map(([name, value]) => `${name}=${value}`);
      cli.print(results, lines.length > 0 ? lines : 'Done; the action has no results.');
    });

  verb('details', "show a device's own name, signal strength and settings").action(async (device: string) => {
    const details = await cli.client.call('wemoTools.details', { device });
    cli.print(details, detailLines(details));
  });

  verb('rename', 'change the name that the device itself holds')
    .argument('<name...>', 'the new name')
    .action(async (device: string, words: string[]) => {
      const result = await cli.client.call('wemoTools.rename', { device, name: words.join(' ') });
      cli.print(result, `The device now calls itself ${result.ownName}.`);
    });

  verb('standby', 'set the power below which an Insight counts as idle')
    .argument('<watts>', 'such as 8 or 2.5W')
    .action(async (device: string, text: string) => {
      const watts = parseNumber(text.replace(/w(atts?)?\s*$/i, ''));
      if (watts === undefined) throw new HearthError('invalid', 'Give the threshold in watts, such as 8 or 2.5.');
      const result = await cli.client.call('wemoTools.setStandby', { device, watts });
      cli.print(result, `The standby threshold is ${result.standbyWatts} W.`);
    });

  verb('homekit-code', "show the device's own HomeKit code").action(async (device: string) => {
    const result = await cli.client.call('wemoTools.homeKitCode', { device });
    cli.print(result, result.paired ? `${result.code} (already paired with a home)` : result.code);
  });

  verb('long-press', "use a switch's long press as a button, or stop doing so")
    .addArgument(new Argument('<state>').choices(['on', 'off']))
    .action(async (device: string, state: string) => {
      const result = await cli.client.call('wemoTools.setLongPress', { device, enabled: state === 'on' });
      cli.print(result, `The long press is ${longPressText(result)}`);
    });

  verb('reset', 'clear the name and rules (data), the Wi-Fi settings (wifi), or everything')
    .addArgument(new Argument('<what>').choices(['data', 'wifi', 'everything']))
    .option('--confirm', 'go ahead; a reset cannot be undone')
    .action(async (device: string, scope: ResetScope, { confirm = false }: { confirm?: boolean }) => {
      const result = await cli.client.call('wemoTools.reset', { device, scope, confirm });
      cli.print(result, result.message);
    });
}

function splitPair(pair: string): [string, string] {
  const at = pair.indexOf('=');
  if (at < 1) throw new HearthError('invalid', `Write each argument as NAME=VALUE, which "${pair}" is not.`);
  return [pair.slice(0, at).trim(), pair.slice(at + 1)];
}

function serviceLines({ name, type, actions, problem }: ServiceView): string[] {
  const signatures = actions.map((action) => {
    const [takes, gives] = ['in', 'out'].map((wanted) =>
      action.arguments.flatMap((each) => (each.direction === wanted ? each.name : [])).join(', '),
    );
    return `  ${action.name}(${takes})${gives ? ` -> ${gives}` : ''}`;
  });
  return [`${name} (${type})`, ...(problem === undefined ? signatures : [`  ${problem}`])];
}

function detailLines({ ownName, signalPercent, standbyWatts, hasHomeKitCode, longPress }: WemoDetails): string[] {
  return table([
    ['Own name', ownName],
    ['Signal', signalPercent === undefined ? 'not reported by this firmware' : `${signalPercent} %`],
    ...(standbyWatts === undefined ? [] : [['Standby threshold', `${standbyWatts} W`]]),
    ...(hasHomeKitCode ? [['HomeKit code', 'shown by "hearth wemo homekit-code"']] : []),
    ...(longPress ? [['Long press', longPressText(longPress)]] : []),
  ]);
}

function longPressText({ enabled, problem }: LongPressStatus): string {
  return `${enabled ? 'on' : 'off'}. ${problem ?? ''}`.trim();
}
