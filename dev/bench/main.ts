import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import type { Benchmark, Figure } from './measure.ts';

// Runs every benchmark, or those named: `npm run bench -- wemo rules`. `wemo:idle` takes one measure of a group.

const short = (value: number): number => Number(value.toPrecision(3));

function print({ name, value, unit, atMost, atLeast }: Figure): void {
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const least = atLeast === undefined ? '' : `at least ${short(atLeast)}`;
  const goal = atMost === undefined ? least : `at most ${short(atMost)}`;
  const figure = `${short(value)} ${unit}`;
  console.log(`  ${name.padEnd(70)} ${figure.padEnd(18)} ${goal && `${met ? 'meets' : 'MISSES'} ${goal}`}`.trimEnd());
}

const names = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.bench.ts'))
  .map((file) => file.replace('.bench.ts', ''));
const wanted = process.argv.length > 2 ? process.argv.slice(2) : names;

async function load(choice: string): Promise<{ choice: string; run: Benchmark; measures: string[] }> {
  const [name = '', measure] = choice.split(':');
  if (!names.includes(name)) throw new Error(`There is no benchmark "${name}"; choose from ${names.join(', ')}.`);
  const { run, MEASURES = [] } = (await import(`./${name}.bench.ts`)) as { run: Benchmark; MEASURES?: string[] };
  if (measure !== undefined && !MEASURES.includes(measure)) {
    const choices = [name, ...MEASURES.map((each) => `${name}:${each}`)];
    throw new Error(`There is no measure "${choice}"; choose from ${choices.join(', ')}.`);
  }
  return { choice, run, measures: measure === undefined ? MEASURES : [measure] };
}

const benchmarks = await Promise.all(wanted.map(load));
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model ?? 'an unknown processor'}`);
for (const { choice, run, measures } of benchmarks) {
  console.log(choice);
  await run(print, measures);
}
