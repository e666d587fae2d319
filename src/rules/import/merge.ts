import { createHash } from 'node:crypto';
import type * as z from 'zod';
import { tidyName } from '../../devices/preferences.ts';
import { HearthError } from '../../support/errors.ts';
import { comparable } from '../../support/text.ts';
import { behaviourOf, type KeyOf, plainKey } from '../actions.ts';
import type { Contents } from '../rule-store.ts';
import { pinScenes, rebindRule, rebindScene } from '../references.ts';
import { parseSubmitted, ruleDraft, sceneDraft } from '../schema.ts';
import { mapInSteps, type Steps } from '../steps.ts';
import type { Candidate, DeviceRef, ImportEntry, ImportReport, Stored } from '../types.ts';
import { iso } from '../zone.ts';
import type { RuleFile } from './rule-file.ts';

export interface MergeOptions {
  now: number;
  /** Overwrite what has the same id but differs. */
  replace?: boolean;
  /** Whether coordinates are known already. If not, the file's are taken. */
  located?: boolean;
  devices?: { bind: (ref: DeviceRef) => DeviceRef; keyOf: KeyOf };
}

interface Kind<Draft> {
  kind: ImportEntry['kind'];
  schema: z.ZodType<Draft>;
  prepare: (draft: Draft) => Draft;
}

interface Merged<Draft> {
  items: (Draft & Stored)[];
  entries: ImportEntry[];
  /** From the file's ids to ours. */
  aliases: Map<string, string>;
}

/** Adds a file's rules and scenes to the contents. It returns the same contents if the file has nothing new. */
export function* mergeFile(contents: Contents, file: RuleFile, options: MergeOptions): Steps<[Contents, ImportReport]> {
  const { bind, keyOf } = options.devices ?? { bind: (ref: DeviceRef) => ref, keyOf: plainKey };
  const scenes = yield* merge(contents.scenes, file.scenes ?? [], options, {
    kind: 'scene',
    schema: sceneDraft,
    prepare: (scene) => rebindScene(scene, bind, keyOf),
  });
  const rules = yield* merge(contents.rules, file.rules, options, {
    kind: 'rule',
    schema: ruleDraft,
    prepare: (rule) => pinScenes(rebindRule(rule, bind, keyOf), scenes.items, scenes.aliases),
  });
  const report = { entries: [...rules.entries, ...scenes.entries], notes: [...(file.notes ?? [])] };
  let merged = contents;
  if (report.entries.some(({ status }) => status === 'imported' || status === 'changed')) {
    merged = { ...contents, rules: rules.items, scenes: scenes.items };
  }
  const { latitude, longitude } = file.place ?? {};
  if (!options.located && latitude !== undefined && longitude !== undefined) {
    merged = { ...merged, place: { latitude, longitude } };
    report.notes.push(
      `Sun times use the file's location (${latitude}, ${longitude}) until you set one in the settings.`,
    );
  }
  return [merged, report];
}

function* merge<Draft extends { name: string }>(
  existing: readonly (Draft & Stored)[],
  candidates: Iterable<Candidate>,
  { now, replace = false, devices }: MergeOptions,
  { kind, schema, prepare }: Kind<Draft>,
): Steps<Merged<Draft>> {
  const identityOf = (draft: Draft): string =>
    `${comparable(draft.name)} ${behaviourOf(draft, devices?.keyOf ?? plainKey)}`;
  const items = new Map(existing.map((item) => [item.id, item]));
  const identities = new Map<string, string>();
  for (const item of existing) {
    identities.set(identityOf(item), item.id);
    yield;
  }
  const aliases = new Map<string, string>();

  const admit = ({ rule, changes = [] }: Candidate): Pick<ImportEntry, 'status' | 'notes' | 'id'> => {
    const submitted = parseSubmitted(schema, rule);
    const draft = prepare(submitted.draft);
    const identity = identityOf(draft);
    // An id that the file has used already belongs to the first of them. One made from the content is as stable.
    const ownId = submitted.id === undefined || aliases.has(submitted.id) ? undefined : submitted.id;
    const id = identities.get(identity) ?? ownId ?? idFromContent(submitted.draft);
    if (ownId !== undefined) aliases.set(ownId, id);
    if (identities.has(identity)) return { status: 'duplicate', notes: [], id };
    const before = items.get(id);
    if (before && !replace) {
      return { status: 'duplicate', notes: [`It differs from "${before.name}" here, which was kept.`], id };
    }
    if (before) identities.delete(identityOf(before));
    identities.set(identity, id);
    items.set(id, { id, ...draft, version: (before?.version ?? 0) + 1, changedAt: iso(now) });
    return { status: changes.length > 0 ? 'changed' : 'imported', notes: [...new Set(changes)], id };
  };

  const entryFor = (candidate: Candidate): ImportEntry => {
    const about = { kind, name: tidyName(candidate.name) };
    try {
      if (candidate.leftOut === undefined) return { ...about, ...admit(candidate) };
      return { ...about, status: 'left-out', notes: [candidate.leftOut] };
    } catch (error) {
      if (!(error instanceof HearthError)) throw error;
      return { ...about, status: 'left-out', notes: [error.message] };
    }
  };

  const entries = yield* mapInSteps(candidates, entryFor);
  return { items: [...items.values()], entries, aliases };
}

function idFromContent(draft: { name: string }): string {
  const content = `${comparable(draft.name)} ${behaviourOf(draft, plainKey)}`;
  return createHash('sha256').update(content).digest('hex').slice(0, 12);
}
