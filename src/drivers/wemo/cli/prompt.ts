import { createInterface, type Interface } from 'node:readline';
import { Writable } from 'node:stream';
import { HearthError } from '../../../support/errors.ts';
import { printable } from '../../../support/text.ts';

/** Asks on standard error, and reads each answer as a line from a terminal or a pipe. */
export class Prompt {
  private reader?: { lines: AsyncIterator<string>; input: Interface };
  private hidden = false;

  /** `secret` keeps what is typed off the screen. `otherwise` says what to do when nobody answers. */
  async ask(question: string, { otherwise, secret = false }: { otherwise: string; secret?: boolean }): Promise<string> {
    const { lines, input } = (this.reader ??= this.open());
    this.hidden = secret;
    if (secret) process.stderr.write(printable(question));
    if (input.terminal) {
      input.setPrompt(printable(question));
      input.prompt();
    } else if (!secret) process.stderr.write(printable(question));
    const line = await lines.next();
    if (secret || !input.terminal || line.done) process.stderr.write('\n');
    if (line.done) throw new HearthError('invalid', `There was no answer; ${otherwise}.`);
    // PowerShell starts a pipe with a byte-order mark.
    return line.value.replace(/^\ufeff/, '');
  }

  close(): void {
    this.reader?.input.close();
    this.reader = undefined;
  }

  private open(): NonNullable<Prompt['reader']> {
    // In a terminal readline does the echoing, so withholding its output hides the answer.
    const output = new Writable({
      write: (chunk: Buffer, _encoding, done) => {
        if (!this.hidden) process.stderr.write(chunk);
        done();
      },
    });
    const input = createInterface({ input: process.stdin, output, terminal: process.stdin.isTTY, historySize: 0 });
    return { input, lines: input[Symbol.asyncIterator]() };
  }
}
