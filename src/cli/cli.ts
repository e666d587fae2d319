import { type Command, InvalidArgumentError } from 'commander';
import { ControlClient } from '../client/control-client.ts';
import { findStorage } from '../client/find-storage.ts';
import { Home } from '../client/home.ts';
import { QUANTITIES } from '../support/quantities.ts';
import { printable } from '../support/text.ts';

/** What every verb needs: a way to the plugin and a way to print. A verb fails by throwing. */
export class Cli {
  private readonly program: Command;

  constructor(program: Command) {
    this.program = program;
  }

  get json(): boolean {
    return this.program.opts<{ json?: boolean }>().json === true;
  }

  get client(): Home {
    return new Home(new ControlClient(this.program.opts<{ storage?: string }>().storage ?? findStorage(), 'cli'));
  }

  /** Prints `data` with `--json`, and otherwise the lines. */
  print(data: unknown, lines: string | readonly string[]): void {
    if (this.json) console.log(toJson(data, 2));
    else for (const line of [lines].flat()) console.log(printable(line));
  }

  printAdded(device: { id: string; name: string }): void {
    this.print(device, `${device.name} was added as ${device.id}.`);
  }

  /** Prints one item of a stream; with `--json`, on one line. */
  printItem(data: unknown, line: string): void {
    console.log(this.json ? toJson(data) : printable(line));
  }

  /** Goes to standard error, so that it never mixes with a result. */
  progress(line: string): void {
    console.error(printable(line));
  }
}

/** JSON escapes only the first 32 control characters, and terminals obey some of the rest. */
function toJson(data: unknown, indent?: number): string {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(data, null, indent).replace(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g, escape);
}

/** Rows as lines with aligned columns. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}

/** A parser for a numeric option, which may carry the unit of its quantity: `40%`, `2700K`, `20 min`. */
export function numberBetween(
  min: number,
  max: number,
  quantity: keyof typeof QUANTITIES = 'plain',
): (text: string) => number {
  const { parse, wanted } = QUANTITIES[quantity];
  return (text) => {
    const value = parse(text);
    if (value !== undefined && value >= min && value <= max) return value;
    const isUnread = value === undefined && !['plain', 'percent'].includes(quantity);
    throw new InvalidArgumentError(isUnread ? `Give ${wanted}.` : `Give a number from ${min} to ${max}.`);
  };
}
