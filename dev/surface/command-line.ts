import { createRequire } from 'node:module';
import path from 'node:path';
import type { Command } from 'commander';
import { type Facts, leaves, merge, pack, shapeOf } from './facts.ts';

// Prints the verbs and flags of the build in the first argument, and what they print with `--json` for the Homebridge
// storage in the second. One process runs them all, since a process for each would take a minute on a busy machine.

const [root = '.', storage = '.'] = process.argv.slice(2);

const RUNS = [
  'devices',
  'on|Floor Lamp',
  'off|Floor Lamp',
  'set|Dining Room|--brightness|40',
  'rename|Spare Plug|Old Plug',
  'doctor',
  'effect|--list',
  'effect|Reading Lamp|--mode|rainbow',
  'effect|--stop',
  'mqtt|status',
  'rules|list',
  'rules|disable|Lamp timer',
  'rules|enable|Lamp timer',
  'rules|export',
  `rules|export|${storage}/exported.json`,
  `rules|import|${storage}/exported.json|--dry-run`,
  'rules|preview|--from|2027-01-04T00:00Z|--to|2027-01-06T00:00Z',
  `rules|preview|${storage}/exported.json|--from|2027-01-04T00:00Z|--to|2027-01-06T00:00Z`,
  'rules|remove|Music in the hall',
  'scenes|list',
  'scenes|capture|Evening|Floor Lamp',
  'scenes|run|Evening',
  'scenes|remove|Evening',
  'wemo|rules|add|Porch Light|Night|--on|20:00|--off|23:00',
  'wemo|rules|Porch Light',
  'wemo|rules|backups|Porch Light',
  'wemo|explain|Porch Light',
  'wemo|call|Porch Light|basicevent|GetBinaryState',
  'forget|Old Plug',
].map((run) => run.split('|'));

/** The entry point parses the arguments as it loads; this catches its program at that moment. */
async function loadProgram(): Promise<Command> {
  const commander = createRequire(path.join(root, 'package.json'))('commander') as { Command: typeof Command };
  const { prototype } = commander.Command;
  const original = Object.getOwnPropertyDescriptors(prototype).parseAsync;
  const caught: Command[] = [];
  prototype.parseAsync = function (this: Command) {
    caught.push(this);
    return Promise.resolve(this);
  };
  await import(path.join(root, 'dist/cli/main.js'));
  Object.defineProperty(prototype, 'parseAsync', original);
  if (!caught[0]) throw new Error('The command line did not parse its arguments with commander.');
  return caught[0];
}

function factsOf(command: Command): Facts {
  const { options, registeredArguments, commands } = command;
  const needed = [
    ...registeredArguments.flatMap(({ required }, index) => (required ? [index + 1] : [])),
    ...options.filter(({ mandatory }) => mandatory).map(({ long }) => long),
  ];
  return merge([
    leaves([`needs:${needed.join()}`]),
    leaves(registeredArguments.map(({ variadic }, index) => `argument ${index + 1}${variadic ? '...' : ''}`)),
    ...options.map(({ short, long, required, optional, argChoices = [] }) => {
      const flags = [short, long].flatMap((flag) => (flag ? [required || optional ? `${flag} VALUE` : flag] : []));
      return leaves(flags.flatMap((flag) => [flag, ...argChoices.map((choice) => `${flag}=${choice}`)]));
    }),
    ...commands.flatMap((verb) => [verb.name(), ...verb.aliases()].map((name) => ({ [name]: factsOf(verb) }))),
  ]);
}

const program = await loadProgram();
const verbs = factsOf(program);
const json: Facts = {};
const print = console.log;
for (const run of RUNS) {
  let printed = '';
  console.log = (line: string) => (printed += line);
  const label = run.join(' ').replace(`${storage}/`, '');
  try {
    await program.parseAsync(['--storage', storage, '--json', ...run], { from: 'user' });
    json[label] = shapeOf(JSON.parse(printed));
  } catch (error) {
    json[label] = leaves([`failed: ${String(error)}`]);
  }
}
print(JSON.stringify(pack({ verbs, json })));
// `doctor` sets it for a finding.
process.exitCode = 0;
