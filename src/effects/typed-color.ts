import { createRequire } from 'node:module';
import { COLOR_KEYS, hasAny } from '../devices/state.ts';
import { type ColorLook, type CssReader, readLook } from './color-text.ts';

/** chroma-js is loaded at the first colour, since most homes' rules and commands never name one. */
export function lookOfColor(text: string): ColorLook | undefined {
  return readLook(text, createRequire(import.meta.url)('chroma-js') as CssReader);
}

/** Replaces a typed `color` by the state that it means. One that is unreadable, or not the only colour, stays. */
export function withColorRead(state: Record<string, unknown>): Record<string, unknown> {
  const key = Object.keys(state).find((each) => /^\s*colou?r\s*$/i.test(each));
  if (key === undefined) return state;
  const { [key]: color, ...rest } = state;
  const isText = typeof color === 'string' || typeof color === 'number';
  const look = isText && !hasAny(rest, COLOR_KEYS) ? lookOfColor(String(color)) : undefined;
  return { ...(look ?? { color }), ...rest };
}
