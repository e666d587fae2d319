import { isUtf8 } from 'node:buffer';
import { decodeText } from './decode-text.ts';
import { HearthError } from './errors.ts';
import { jsonFault } from './json-syntax.ts';

export interface UserText {
  text: string;
  /** Why names in the text may be garbled. Completes a sentence that starts with the file's name. */
  encodingWarning?: string;
}

/** The text of a file that a user brings, however it was saved. */
export function userText(content: Uint8Array | string): UserText {
  const { text, encodingWarning } =
    typeof content === 'string' ? { text: content, encodingWarning: undefined } : decode(content);
  let end = text.length;
  // Some Windows tools pad a file with zeros, or end it with Ctrl-Z.
  while (end > 0 && (text[end - 1] === '\0' || text[end - 1] === '\x1a')) end--;
  return { text: text.slice(0, end).replace(/^\ufeff+/, ''), encodingWarning };
}

/** A failure names its line and column, and unlike Node's own message never quotes the file, which may hold keys. */
export function parseUserJson({ text, encodingWarning }: UserText, fileName: string, remedy: string): unknown {
  const fault = jsonFault(text);
  if (fault === undefined) return JSON.parse(text);
  throw new HearthError(
    'invalid',
    `${fileName} is broken at ${fault}; ${encodingWarning ? 'save it as UTF-8, or fix it' : remedy}.`,
  );
}

function decode(bytes: Uint8Array): UserText {
  // UTF-16 has a zero in every ASCII character.
  if (isUtf8(bytes) || bytes.subarray(0, 8).includes(0)) return { text: decodeText(bytes) };
  // A legacy code page is seldom valid UTF-8 by chance, and one stray byte must not garble every other name.
  const text = new TextDecoder().decode(bytes);
  const lacking = (pattern: RegExp): number => text.length - text.replace(pattern, '').length;
  if (lacking(/\ufffd/g) <= lacking(/[\x80-\ufffc]/g)) return { text, encodingWarning: 'has bytes that are not UTF-8' };
  return { text: decodeText(bytes), encodingWarning: 'is not Unicode, so it was read as Windows-1252' };
}
