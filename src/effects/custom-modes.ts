import { existsSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import * as z from 'zod';
import type { Clock } from '../support/clock.ts';
import { withDeadline } from '../support/deadline.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import { explain, firstIssue, isRecord } from '../support/forgiving.ts';
import { expandHome } from '../support/home-path.ts';
import type { Mode } from './mode.ts';

const LOAD_WITHIN_MS = 5000;

const labels = { title: z.string(), description: z.string().optional() };
const paramSpec = z.discriminatedUnion(
  'type',
  [
    z.object({ ...labels, type: z.literal('number'), default: z.number(), min: z.number(), max: z.number() }),
    z.object({ ...labels, type: z.literal('color'), default: z.string() }),
    z.object({ ...labels, type: z.literal('colors'), default: z.array(z.string()) }),
    z.object({ ...labels, type: z.literal('choice'), default: z.string(), options: z.array(z.string()) }),
  ],
  'must be number, color, colors or choice',
);

const modesSchema = z.array(
  z.object({
    name: z.string().trim().min(1).max(64),
    title: z.string().optional(),
    description: z.string().optional(),
    needs: z.enum(['color', 'brightness', 'power']).optional(),
    brightness: z.number().min(1).max(100).optional(),
    params: z.record(z.string(), paramSpec).optional(),
    create: z.custom((value) => typeof value === 'function', 'must be a function'),
  }),
);

/** Runs a user's module, whose default export is a mode or a list of them. A relative path starts at `folder`. */
export async function loadCustomModes(file: string, folder: string, clock: Clock): Promise<Mode[]> {
  const absolute = path.resolve(folder, expandHome(file));
  const refusal = (reason: string): HearthError =>
    new HearthError('invalid', `The custom modes in ${absolute} cannot be used: ${reason}`);
  if (!existsSync(absolute)) throw refusal('there is no such file.');
  const loaded = await withDeadline(
    { clock, ms: LOAD_WITHIN_MS, message: 'it did not finish loading.' },
    (): Promise<unknown> => import(pathToFileURL(absolute).href),
  ).catch((error: unknown) => {
    const unreadable = error instanceof SyntaxError || codeOf(error) === 'ERR_UNKNOWN_FILE_EXTENSION';
    const form = 'it must be valid JavaScript, saved as UTF-8 in a file that ends in .mjs';
    throw refusal(unreadable ? `${form} (${messageOf(error)}).` : messageOf(error));
  });
  let exported = loaded;
  // CommonJS that was compiled from an ES module has its default export one level further down.
  for (let depth = 0; depth < 2 && isRecord(exported) && 'default' in exported; depth++) exported = exported.default;
  if (exported === loaded) throw refusal('it has no default export.');
  const modes: unknown[] = [exported].flat();
  const { error } = modesSchema.safeParse(modes, { error: explain });
  if (error) throw refusal(firstIssue(error));
  // The modes themselves rather than zod's copies, since `create` may use `this`.
  return modes as Mode[];
}
