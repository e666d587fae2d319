import { createHash } from 'node:crypto';
import type * as z from 'zod';
import { tidyName } from '../../devices/preferences.ts';
import { HearthError } from '../../support/errors.ts';
import { comparable } from '../../support/text.ts';
import { behaviourOf, type KeyOf, plainKey } from '../actions.ts';
import type { Contents } from '../rule-store.ts';
import { append } from '../lists.ts';
import { pinScenes, rebindRule, rebindScene, refsOf } from '../references.ts';
import { parseSubmitted, ruleDraft, sceneDraft } from '../schema.ts';
import { mapInSteps, type Steps } from '../steps.ts';
import type { Candidate, DeviceRef, ImportEntry, ImportReport, Stored } from '../types.ts';
import { iso } from '../zone.ts';
import type { RuleFile } from './rule-file.ts';

const MOST_NAMESAKES = 20;

export interface MergeOptions {
  now: number;
  /** Overwrite what has the same id, or without one the same name, but differs. */
  replace?: boolean;
  /** Whether coordinates are known already. If not, the file's are taken. */
  located?: boolean;
  devices?: { bind: (ref: DeviceRef) => DeviceRef; keyOf: KeyOf };
}

interface Kind<Draft> {
  kind: ImportEntry['kind'];
  schema: z.ZodType<Draft>;
  prepare: (draft: Draft) => Draft;
  refsOf: (draft: Draft) => DeviceRef[];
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
    refsOf: ({ states }) => states.map(({ device }) => device),
    prepare: (scene) => rebindScene(scene, bind, keyOf),
  });
  const rules = yield* merge(contents.rules, file.rules, options, {
    kind: 'rule',
    schema: ruleDraft,
    refsOf,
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
  { kind, schema, prepare, refsOf }: Kind<Draft>,
): Steps<Merged<Draft>> {
  const identityOf = (draft: Draft): string =>
    `${comparable(draft.name)} ${behaviourOf(draft, devices?.keyOf ?? plainKey)}`;
  const items = new Map(existing.map((item) => [item.id, item]));
  const identities = new Map<string, string>();
  const namesakes = new Map<string, (Draft & Stored)[]>();
  for (const item of existing) {
    append(namesakes, comparable(item.name), item);
    identities.set(identityOf(item), item.id);
    yield;
  }
  const aliases = new Map<string, string>();

  /** The ids that entries of this file have turned out to be. */
  const claimed = new Set<string>();

  /** The stored item that a draft without an id corrects: the one of its name, or of its name and devices. */
  const namesakeOf = (draft: Draft): string | undefined => {
    const devicesOf = (item: Draft): string =>
      refsOf(item)
        .map(devices?.keyOf ?? plainKey)
        .sort()
        .join();
    const named = (namesakes.get(comparable(draft.name)) ?? []).filter(({ id }) => !claimed.has(id));
    if (named.length <= 1) return named[0]?.id;
    const alike = named.length > MOST_NAMESAKES ? named : named.filter((item) => devicesOf(item) === devicesOf(draft));
    if (alike.length <= 1) return alike[0]?.id;
    throw new HearthError('conflict', `Several ${kind}s here have its name; give it another, or the "id" of one.`);
  };

  /** A corrected item keeps the id that was made from its first content, which may come again as another item. */
  const freshId = (draft: Draft): string => {
    let id = idFromContent(draft);
    while (claimed.has(id)) id = idFromContent({ ...draft, name: id });
    return id;
  };

  /** Someone who edits a device's name in an export expects another device. */
  const overruledNames = (given: Draft, before?: Draft): string[] => {
    const known = new Map((before ? refsOf(before) : []).map(({ id, name }) => [id, name]));
    return refsOf(given).flatMap(({ id, name }) => {
      if (id === undefined || name === undefined) return [];
      const present = devices?.bind({ id }).name ?? known.get(id) ?? name;
      if (comparable(present) === comparable(name)) return [];
      return `The id ${id} decides, and it is ${present}, not "${name}". To choose by name, remove the "id".`;
    });
  };

  const admit = ({ rule, changes = [], editable = false }: Candidate): Pick<ImportEntry, 'status' | 'notes' | 'id'> => {
    const submitted = parseSubmitted(schema, rule);
    const draft = prepare(submitted.draft);
    const identity = identityOf(draft);
    // An id that the file has used already belongs to the first of them. One made from the content is as stable.
    const ownId = submitted.id === undefined || aliases.has(submitted.id) ? undefined : submitted.id;
    const isByName = editable && submitted.id === undefined;
    const id =
      identities.get(identity) ?? ownId ?? (isByName ? namesakeOf(draft) : undefined) ?? freshId(submitted.draft);
    claimed.add(id);
    const hints = editable ? [...new Set(overruledNames(submitted.draft, items.get(id)))] : [];
    if (ownId !== undefined) aliases.set(ownId, id);
    if (identities.has(identity)) return { status: 'duplicate', notes: hints, id };
    const before = items.get(id);
    if (before && !replace) {
      return { status: 'duplicate', notes: [`It differs from "${before.name}" here, which was kept.`, ...hints], id };
    }
    if (before) identities.delete(identityOf(before));
    identities.set(identity, id);
    items.set(id, { id, ...draft, version: (before?.version ?? 0) + 1, changedAt: iso(now) });
    return { status: changes.length > 0 ? 'changed' : 'imported', notes: [...new Set(changes), ...hints], id };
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
