import * as z from 'zod';
import type { Cause } from '../devices/cause.ts';
import { Emitter, type Unsubscribe } from '../support/emitter.ts';
import { HearthError } from '../support/errors.ts';
import { KeyedQueue } from '../support/keyed-queue.ts';
import { didYouMean } from '../support/nearest.ts';
import { onlyMatch } from '../support/only-match.ts';
import type { Storage } from '../support/storage.ts';
import { comparable } from '../support/text.ts';
import type { VersionedFile } from '../support/versioned-file.ts';
import { Almanac } from './almanac.ts';
import type { Break } from './breaks.ts';
import { checkLimits } from './limits.ts';
import type { Setting } from './planner.ts';
import { breakSchema, placeSchema, ruleDraft, sceneDraft, stored } from './schema.ts';
import type { Broker } from './targetless.ts';
import type { Place, Rule, Scene } from './types.ts';

const MOST_IDS_SHOWN = 10;

export interface Contents {
  rules: readonly Rule[];
  scenes: readonly Scene[];
  breaks?: readonly Break[];
  /** Coordinates that came with an import, or were chosen for a rule. Those in `config.json` win. */
  place?: Place;
}

export interface Change {
  before: Contents;
  cause?: Cause;
}

const contentsSchema: z.ZodType<Contents> = z.object({
  rules: z.array(stored(ruleDraft)),
  scenes: z.array(stored(sceneDraft)),
  breaks: z.array(breakSchema).optional(),
  place: placeSchema.optional(),
});

/** The stored rules and scenes. Nobody sees an edit until it is on disk. */
export class RuleStore {
  contents: Contents;
  almanac: Almanac;
  /** There were rules, but their file and its copy are damaged, and nothing has been saved since. */
  lost: boolean;
  /** Undefined if none is configured. */
  broker?: Broker;
  private readonly file: VersionedFile<Contents>;
  private readonly configured: Place;
  private readonly changes: Emitter<Change>;
  private readonly edits = new KeyedQueue();
  private byId = new Map<string, Rule>();

  constructor(storage: Storage, configured: Place) {
    this.file = storage.file({ name: 'rules', schema: contentsSchema, setsRecordsAside: 'on-load' });
    this.configured = configured;
    this.changes = new Emitter(storage.log);
    const { source, data = { rules: [], scenes: [] } } = this.file.load();
    this.lost = source === 'lost';
    this.contents = data;
    this.almanac = this.almanacFor(data);
    this.index();
  }

  get rules(): readonly Rule[] {
    return this.contents.rules;
  }

  get scenes(): readonly Scene[] {
    return this.contents.scenes;
  }

  get breaks(): readonly Break[] | undefined {
    return this.contents.breaks;
  }

  /** A snapshot, for work during which the rules may be edited. */
  get setting(): Setting {
    const { almanac, scenes, breaks, rules, broker } = this;
    return { almanac, scenes, breaks, surroundings: { rules, broker } };
  }

  rule(id: string): Rule | undefined {
    return this.byId.get(id);
  }

  on(listener: (change: Change) => void): Unsubscribe {
    return this.changes.on(listener);
  }

  /** Edits run one at a time, each on the outcome of the last. If `edit` throws or the disk refuses, nothing changes. */
  update<Result>(
    edit: (contents: Contents) => [Contents, Result] | Promise<[Contents, Result]>,
    cause?: Cause,
  ): Promise<Result> {
    return this.edits.run('edit', async () => {
      const before = this.contents;
      const [after, result] = await edit(before);
      if (after === before) return result;
      checkLimits(after);
      await this.file.save(after);
      this.contents = after;
      this.lost = false;
      if (after.place !== before.place) this.almanac = this.almanacFor(after);
      this.index();
      this.changes.emit({ before, cause });
      return result;
    });
  }

  async locate(place: Place): Promise<void> {
    if (new Almanac(this.configured).located) {
      throw new HearthError('conflict', 'The location is set in config.json; change it there.');
    }
    await this.update((contents) => [{ ...contents, place }, undefined]);
  }

  private index(): void {
    this.byId = new Map(this.rules.map((rule) => [rule.id, rule]));
  }

  almanacFor({ place }: Contents): Almanac {
    const configured = new Almanac(this.configured);
    return configured.located || !place ? configured : new Almanac({ ...place, timeZone: this.configured.timeZone });
  }
}

/** By id or name, as a user types it. */
export function find<Item extends Rule | Scene>(
  items: readonly Item[],
  kind: 'rule' | 'scene',
  idOrName: string,
): Item {
  const exact = items.find(({ id }) => id === idOrName);
  if (exact) return exact;
  const wanted = comparable(idOrName);
  const matches = items.filter(({ name }) => comparable(name) === wanted);
  const names = items.map(({ name }) => name);
  const hint = (): string => didYouMean(idOrName, names) ?? `"hearth ${kind}s list" lists them.`;
  return onlyMatch(matches.slice(0, MOST_IDS_SHOWN), { noun: kind, typed: idOrName, hint });
}
