import { preview, type PreviewRequest } from '../preview.ts';
import { atOnce } from '../steps.ts';
import type { Preview } from '../views.ts';
import type { IdOfUdn } from './dibby.ts';
import { mergeFile } from './merge.ts';
import { readRuleFile } from './rule-file.ts';

/** What a file's rules would do once imported. The file's own place fills in what the request leaves out. */
export function previewFile(
  content: Uint8Array | string,
  request: PreviewRequest,
  now: number,
  idOf: IdOfUdn,
): Preview {
  const file = readRuleFile(content, idOf);
  const [{ rules, scenes }, report] = atOnce(mergeFile({ rules: [], scenes: [] }, file, { now, located: true }));
  const result = atOnce(preview({ rules, scenes, place: file.place ?? {} }, request, now));
  const leftOut = report.entries.filter(({ status }) => status === 'left-out');
  const notes = leftOut.map(({ name, notes: why }) => `"${name}" is left out. ${why.join(' ')}`);
  return { ...result, notes: [...report.notes, ...notes, ...result.notes] };
}
