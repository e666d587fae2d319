import type { Command } from 'commander';
import { parseDays } from '../../../support/days.ts';
import { type Weekday, WEEKDAYS } from '../firmware-rules/rule.ts';
import type { FirmwareRulesView, NewFirmwareRule } from '../tools/api.ts';
import { formatTime, parseDuration, parseTime } from '../../../rules/time-text.ts';
import { HearthError } from '../../../support/errors.ts';
import { type Cli, numberBetween, table } from '../../../cli/cli.ts';

interface AddOptions {
  on?: string;
  off?: string;
  days?: string;
  countdown?: string;
}

export function addFirmwareRuleCommands(wemo: Command, cli: Cli): void {
  const rules = wemo.command('rules').description('the rules stored in a device; "rules DEVICE" lists them');
  const verb = (name: string, description: string, isDefault = false): Command =>
    rules.command(name, { isDefault }).description(description).argument('<device>', 'its id or name');
  const show = (view: FirmwareRulesView): void => cli.print(view, ruleLines(view));

  verb('list', 'list them', true).action(async (device: string) => {
    show(await cli.client.call('wemoTools.rules', { device }));
  });

  verb('add', 'add a schedule or a countdown')
    .argument('<name...>', "the rule's name")
    .option('--on <time>', 'switch on at this clock time')
    .option('--off <time>', 'switch off at this clock time')
    .option('--days <days>', 'such as mon,wed or mon-fri or weekends (default: daily)')
    .option('--countdown <length>', 'switch off this long after it comes on, such as 20m')
    .action(async (device: string, words: string[], options: AddOptions) => {
      const rule = newRule(words.join(' '), options);
      show(await cli.client.call('wemoTools.addRule', { device, rule }));
    });

  for (const word of ['enable', 'disable', 'delete']) {
    verb(word, `${word} one`)
      .argument('<rule...>', 'its id or name')
      .action(async (device: string, words: string[]) => {
        const target = { device, rule: words.join(' ') };
        if (word === 'delete') show(await cli.client.call('wemoTools.deleteRule', target));
        else show(await cli.client.call('wemoTools.enableRule', { ...target, enabled: word === 'enable' }));
      });
  }

  verb('copy', "copy them into Hearth's own rules")
    .argument('[rules...]', 'ids or names (default: all)')
    .action(async (device: string, chosen: string[]) => {
      const params = { device, rules: chosen.length > 0 ? chosen : undefined };
      const report = await cli.client.call('wemoTools.copyRules', params);
      const rows = report.rules.map(({ name, outcome, notes }) => [outcome.replace('-', ' '), name, notes.join(' ')]);
      cli.print(report, rows.length > 0 ? table(rows) : 'The device holds no rules.');
    });

  verb('backups', 'list the backups that were saved before each edit').action(async (device: string) => {
    const backups = await cli.client.call('wemoTools.ruleBackups', { device });
    const rows = backups.map(({ id, at, before }) => [String(id), new Date(at).toLocaleString(), before]);
    cli.print(backups, rows.length > 0 ? table([['BACKUP', 'SAVED', 'BEFORE'], ...rows]) : 'There are no backups.');
  });

  verb('restore', 'put a backup back')
    .argument('[backup]', 'its number (default: the newest, which undoes the last edit)', numberBetween(1, 1e9))
    .action(async (device: string, backup?: number) => {
      show(await cli.client.call('wemoTools.restoreRules', { device, backup }));
    });
}

function ruleLines({ access, rules, notice }: FirmwareRulesView): string[] {
  if (access === 'unsupported') return [notice];
  if (rules.length === 0) return ['No rules to show.', notice];
  const rows = rules.flatMap(({ id, name, enabled, summary, devices, warnings }) => [
    [id, name, enabled ? 'enabled' : 'disabled', devices.join(', '), summary],
    ...warnings.map((warning) => ['', '', '', '', `-> ${warning}`]),
  ]);
  return [...table([['ID', 'NAME', 'STATE', 'DEVICES', 'DOES'], ...rows]), '', notice];
}

function newRule(name: string, { on, off, days, countdown }: AddOptions): NewFirmwareRule {
  const start = on ?? off;
  if (countdown !== undefined && start === undefined && days === undefined) {
    const minutes = (parseDuration(countdown) ?? NaN) / 60;
    if (Number.isInteger(minutes)) return { kind: 'countdown', name, minutes };
    throw new HearthError('invalid', 'Give the countdown in whole minutes, such as 20m or 1h30.');
  }
  if (countdown !== undefined || start === undefined) {
    throw new HearthError('invalid', 'Give --on, --off or both for a schedule, or --countdown alone.');
  }
  const end = on !== undefined && off !== undefined ? clockTime(off) : undefined;
  const startAction = on === undefined ? 'off' : 'on';
  return { kind: 'schedule', name, days: readDays(days ?? 'daily'), start: clockTime(start), startAction, end };
}

function clockTime(text: string): string {
  const time = parseTime(text);
  if (time?.sun) throw new HearthError('unsupported', 'Sun times are never written to a Wemo; use a Hearth rule.');
  if (!time || time.random) {
    throw new HearthError('invalid', `"${text}" is not a clock time such as 20:30 or 8:30 PM.`);
  }
  return formatTime(time).replace(/^24/, '00');
}

function readDays(text: string): Weekday[] {
  const days = WEEKDAYS.filter((_day, index) => parseDays(text)?.includes(index));
  if (days.length > 0) return days;
  throw new HearthError('invalid', `"${text}" is not a day; write mon,wed or mon-fri, weekdays, weekends or daily.`);
}
