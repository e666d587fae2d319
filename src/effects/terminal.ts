import type { Backend } from './backend.ts';
import { toHex } from './rgb.ts';

const SWATCH_WIDTH = 40;

interface Stream {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** Paints a bar of colour with its hex code: in place on a terminal, and elsewhere a line for each frame. */
export class TerminalBackend implements Backend {
  readonly framesPerSecond = 30;
  private readonly stream: Stream;

  constructor(stream: Stream = process.stdout) {
    this.stream = stream;
  }

  setRGB(red: number, green: number, blue: number): void {
    const { isTTY, columns } = this.stream;
    // A bar that wraps cannot be redrawn in place. Some terminals report a width of 0.
    const width = Math.max(1, Math.min(SWATCH_WIDTH, (columns || Infinity) - 10));
    const line = `\x1b[48;2;${red};${green};${blue}m${' '.repeat(width)}\x1b[0m ${toHex([red, green, blue])}`;
    this.stream.write(isTTY ? `\r${line}` : `${line}\n`);
  }

  destroy(): void {
    if (this.stream.isTTY) this.stream.write('\n');
  }
}
