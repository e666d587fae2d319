import { HearthError } from './errors.ts';

const MAX_DEPTH = 32;
/** Parsed, a value of three bytes can take a hundred, so a limit on bytes does not protect the heap. */
export const MAX_VALUES = 1_000_000;

const SPACE = /[ \t\r\n]*/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const PLAIN_TEXT = /[ !#-[\]-\uffff]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

/**
 * Where and why text is not JSON, such as `line 3, column 1: a colon was expected`. Node often leaves that out.
 * Throws if it holds too much to be parsed safely.
 */
export function jsonFault(text: string): string | undefined {
  try {
    new Scanner(text).check();
    return undefined;
  } catch (error) {
    if (error instanceof SyntaxError) return error.message;
    throw error;
  }
}

class Scanner {
  private readonly text: string;
  private at = 0;
  private values = 0;

  constructor(text: string) {
    this.text = text;
  }

  check(): void {
    this.value(0);
    this.skip(SPACE);
    if (this.at < this.text.length) this.fail('there is more after the end');
  }

  private value(depth: number): void {
    if (depth > MAX_DEPTH) this.fail(`it nests more than ${MAX_DEPTH} deep`);
    if (++this.values > MAX_VALUES) {
      throw new HearthError('too-large', "The file holds over a million values, Hearth's limit; is it the right file?");
    }
    if (this.take('"')) return this.restOfText();
    const close = this.take('{') ? '}' : this.take('[') ? ']' : undefined;
    if (!close) {
      if (!this.skip(LITERAL)) this.fail('a value was expected');
      return;
    }
    if (this.take(close)) return;
    do {
      if (close === '}') {
        if (!this.take('"')) this.fail('a key in straight double quotes was expected');
        this.restOfText();
        if (!this.take(':')) this.fail('a colon was expected');
      }
      this.value(depth + 1);
    } while (this.take(','));
    if (!this.take(close)) this.fail(`a comma or "${close}" was expected`);
  }

  private restOfText(): void {
    do this.skip(PLAIN_TEXT);
    while (this.skip(ESCAPE));
    if (this.text[this.at] === '\\') this.fail('a backslash must be doubled');
    if (this.text[this.at] !== '"') this.fail('a closing quote was expected');
    this.at++;
  }

  private take(character: string): boolean {
    this.skip(SPACE);
    if (this.text[this.at] !== character) return false;
    this.at++;
    return true;
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  private commonSlip(): string | undefined {
    const next = this.text[this.at];
    if (next === undefined) return 'it ends too soon';
    if (next === '/' || next === '#') return 'JSON allows no comments';
    const followsComma = this.text.slice(0, this.at).trimEnd().endsWith(',');
    return followsComma && (next === ']' || next === '}') ? `the comma before "${next}" is one too many` : undefined;
  }

  private fail(reason: string): never {
    let [line, start] = [1, 0];
    for (const { index, 0: end } of this.text.slice(0, this.at).matchAll(/\r\n?|\n/g)) {
      line++;
      start = index + end.length;
    }
    const where = `line ${line}, column ${this.at - start + 1}`;
    throw new SyntaxError(`${where}: ${this.commonSlip() ?? reason}`);
  }
}
