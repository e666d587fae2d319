import { setImmediate as turn } from 'node:timers/promises';

/** A few milliseconds of work. */
const STEPS_PER_SLICE = 100;

/** Work that grows with the number of rules. It yields wherever it can be paused. */
export type Steps<Result> = Generator<undefined, Result, undefined>;

export function* mapInSteps<Item, Result>(items: Iterable<Item>, convert: (item: Item) => Result): Steps<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(convert(item));
    yield;
  }
  return results;
}

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Lets the bridge answer HomeKit, and fire rules, in between. */
export async function inSlices<Result>(steps: Steps<Result>, signal: AbortSignal): Promise<Result> {
  for (let taken = 1; ; taken++) {
    const step = steps.next();
    if (step.done) return step.value;
    if (taken % STEPS_PER_SLICE > 0) continue;
    await turn();
    signal.throwIfAborted();
  }
}
