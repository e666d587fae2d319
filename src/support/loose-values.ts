import { readFileSync } from 'node:fs';
import { decodeText } from './decode-text.ts';
import { isRecord } from './forgiving.ts';
import { parseNumber } from './numbers.ts';

// For other programs' files, in which anything may be missing, and numbers and booleans may be text.

export function recordsIn(list: unknown): Record<string, unknown>[] {
  return Array.isArray(list) ? list.filter(isRecord) : [];
}

export function recordIn(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

export function textIn(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value).trim() || undefined : undefined;
}

export function numberIn(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  return parseNumber(textIn(value) ?? '');
}

export function flagIn(value: unknown): boolean | undefined {
  if (typeof value === 'boolean') return value;
  const text = textIn(value)?.toLowerCase();
  return text === 'true' || text === 'false' ? text === 'true' : undefined;
}

/** Undefined if the file cannot be read. */
export function textOfFile(file: string): string | undefined {
  try {
    return decodeText(readFileSync(file));
  } catch {
    return undefined;
  }
}

/** Undefined if the text is not JSON. */
export function jsonIn(text: string | undefined): unknown {
  try {
    return JSON.parse(text ?? '');
  } catch {
    return undefined;
  }
}
