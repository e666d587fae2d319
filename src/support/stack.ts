import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload, type SourceMapping } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { builtFile } from './package-info.ts';

const MAX_FRAMES = 10;
const POSITION = /(file:\/\/.+|(?<=^at |\()(?:\/|[A-Z]:\\).+):(\d+):(\d+)/;

/** Source maps, read at the first error that needs them. Node's own support would load every plugin's at the start. */
const maps = new Map<string, SourceMap | undefined>();

/** An error's frames, innermost first. Those in Hearth's build are given as places in its TypeScript source. */
export function sourceStack(error: unknown): string[] {
  const stack: unknown = (error as { stack?: unknown } | null | undefined)?.stack;
  if (typeof stack !== 'string') return [];
  return stack
    .split('\n')
    .filter((line) => /^\s+at /.test(line))
    .slice(0, MAX_FRAMES)
    .map((frame) =>
      frame.trim().replace(POSITION, (built: string, file: string, line: string, column: string) => {
        return inSource(file, Number(line), Number(column)) ?? built;
      }),
    );
}

function inSource(fileOrUrl: string, line: number, column: number): string | undefined {
  try {
    const file = fileOrUrl.startsWith('file:') ? fileURLToPath(fileOrUrl) : fileOrUrl;
    if (!file.startsWith(builtFile(path.sep))) return undefined;
    const entry: Partial<SourceMapping> = mapOf(file)?.findEntry(line - 1, column - 1) ?? {};
    const { originalSource, originalLine = 0, originalColumn = 0 } = entry;
    if (originalSource === undefined) return undefined;
    const source = path.relative(builtFile('..'), path.resolve(path.dirname(file), originalSource));
    return `${source.replaceAll(path.sep, '/')}:${originalLine + 1}:${originalColumn + 1}`;
  } catch {
    // Without its map, the place in the build is still worth reporting.
    return undefined;
  }
}

function mapOf(file: string): SourceMap | undefined {
  if (!maps.has(file)) {
    maps.set(file, undefined);
    maps.set(file, new SourceMap(JSON.parse(readFileSync(`${file}.map`, 'utf8')) as SourceMapPayload));
  }
  return maps.get(file);
}
