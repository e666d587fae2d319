#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { byOrder, MODULES } from '../host/module-list.ts';
import { codeOf, messageOf } from '../support/errors.ts';
import { VERSION } from '../support/package-info.ts';
import { printable } from '../support/text.ts';
import { Cli } from './cli.ts';
import { addDeviceCommands } from './commands/devices.ts';
import { addDoctorCommand } from './commands/doctor.ts';
import { addSetCommand } from './commands/set.ts';

// A closed pipe, as in `hearth watch | head`, is not a failure.
process.stdout.on('error', (error) => process.exit(codeOf(error) === 'EPIPE' ? 0 : 1));

const complain = (message: string): void => console.error(printable(message).trim());

const program = new Command('hearth')
  .description('Controls the devices and rules of the running Hearth plugin.')
  .version(VERSION)
  .option('--storage <dir>', "Homebridge's storage folder (default: the usual places)")
  .option('--json', 'print JSON')
  .configureHelp({ showGlobalOptions: true })
  .configureOutput({
    outputError: (message) => complain(message.replace(/^error: (.)/, (_all, first: string) => first.toUpperCase())),
  })
  .exitOverride();

const cli = new Cli(program);
addDeviceCommands(program, cli);
addSetCommand(program, cli);
const verbs = MODULES.flatMap((module) => module.cli ?? []).sort(byOrder);
for (const { addCommands } of await Promise.all(verbs.map(({ load }) => load()))) await addCommands(program, cli);
addDoctorCommand(program, cli);

try {
  await program.parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError)) complain(messageOf(error));
  process.exitCode = error instanceof CommanderError ? error.exitCode : 1;
}
