/** Each path from the root is one fact about the product, such as `config > .wemo > .discovery > boolean`. */
export interface Facts {
  [fact: string]: Facts;
}

/** As recorded: a list stands for facts with none below them, and text for the path of an equal, earlier subtree. */
export type Packed = string | string[] | { [fact: string]: Packed };

const STEP = ' > ';
/** A shorter subtree is easier to read in place. */
const SHARED_FROM_LENGTH = 150;

export function leaves(names: readonly string[]): Facts {
  return Object.fromEntries(names.map((name) => [name, {}]));
}

export function merge(all: readonly Facts[]): Facts {
  const merged: Facts = {};
  for (const [fact, below] of all.flatMap((facts) => Object.entries(facts))) {
    const earlier = merged[fact];
    merged[fact] = earlier && earlier !== below ? merge([earlier, below]) : below;
  }
  return merged;
}

/** Which keys these hold depends on the moment. The declared types cover them. */
const CHANGING = ['state', 'next'];
/** These come and go. */
const PASSING = ['last', 'signal'];

/** The keys and types of a JSON value. */
export function shapeOf(value: unknown): Facts {
  if (Array.isArray(value)) return { '[]': merge(value.map(shapeOf)) };
  if (value === null) return {};
  if (typeof value !== 'object') return leaves([typeof value]);
  return Object.fromEntries(
    Object.entries(value)
      .filter(([key]) => !PASSING.includes(key))
      .map(([key, inner]) => [`.${key}`, CHANGING.includes(key) ? {} : shapeOf(inner)]),
  );
}

/** A limit may be widened or dropped, and fewer keys may be needed. Undefined for a fact of another kind. */
function keepsLimit(fact: string, today: string[]): boolean | undefined {
  const [, kind, was = ''] = /^(min\w*|max\w*|needs):(.*)$/.exec(fact) ?? [];
  if (kind === undefined) return undefined;
  const limits = today.filter((each) => each.startsWith(`${kind}:`)).map((each) => each.slice(kind.length + 1));
  const allows = (now: string): boolean => {
    if (kind === 'needs') return now.split(',').every((key) => key === '' || was.split(',').includes(key));
    return kind.startsWith('min') ? Number(now) <= Number(was) : Number(now) >= Number(was);
  };
  return limits.length === 0 || limits.some(allows);
}

/** The facts of `released` that no longer hold. */
export function broken(released: Facts, today: Facts, path: string[] = []): string[] {
  return Object.entries(released).flatMap(([fact, below]) => {
    const now = today[fact];
    if (now) return broken(below, now, [...path, fact]);
    // A list of values may have become any text.
    if (fact.startsWith('=') && today.string && path[0] === 'methods') return [];
    return keepsLimit(fact, Object.keys(today)) ? [] : [[...path, fact].join(STEP)];
  });
}

export function pack(facts: Facts, path: string[] = [], seen = new Map<string, string>()): Packed {
  const text = JSON.stringify(facts);
  const earlier = seen.get(text);
  if (earlier !== undefined) return earlier;
  if (text.length >= SHARED_FROM_LENGTH) seen.set(text, path.join(STEP));
  const entries = Object.entries(facts);
  if (entries.every(([, below]) => Object.keys(below).length === 0)) return Object.keys(facts);
  return Object.fromEntries(entries.map(([fact, below]) => [fact, pack(below, [...path, fact], seen)]));
}

export function unpack(packed: Packed, path: string[] = [], seen = new Map<string, Facts>()): Facts {
  let facts: Facts | undefined;
  if (typeof packed === 'string') facts = seen.get(packed);
  else if (Array.isArray(packed)) facts = leaves(packed);
  else {
    const entries = Object.entries(packed);
    facts = Object.fromEntries(entries.map(([fact, below]) => [fact, unpack(below, [...path, fact], seen)]));
  }
  if (!facts) throw new Error(`${path.join(STEP)} refers to nothing that comes before it.`);
  seen.set(path.join(STEP), facts);
  return facts;
}
