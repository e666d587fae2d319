import { printable } from '../support/text.ts';

export type Cell = string | number | undefined;

/** A spreadsheet takes text that begins with one of these, or its full-width form, for a formula, even in quotes. */
const FORMULA = /^\s*[=+\-@＝＋－＠]/;
/** Where semicolons part the columns, the quotes are not at a cell's edge, and what follows one begins a cell. */
const AFTER_SEMICOLON = /;(?=[\s"]*[=+\-@＝＋－＠])/g;

function cellOf(cell: Cell): string {
  if (typeof cell !== 'string') return String(cell ?? '');
  const text = printable(cell).replace(FORMULA, "'$&").replace(AFTER_SEMICOLON, ";'");
  return /[",;]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** RFC 4180, after a byte order mark, without which Excel misreads accents. */
export function toCsv(rows: readonly (readonly Cell[])[]): string {
  return `\ufeff${rows.map((row) => `${row.map(cellOf).join(',')}\r\n`).join('')}`;
}
