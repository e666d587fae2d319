import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import type { Benchmark, Figure } from './measure.ts';

// Runs every benchmark, or those named: `npm run bench -- wemo rules`.

function print({ name, value, unit, atMost, atLeast }: Figure): void {
  const met = value <= (atMost ?? Infinity) && value >= (atLeast ?? -Infinity);
  const goal = atMost === undefined ? (atLeast === undefined ? '' : `at least ${atLeast}`) : `at most ${atMost}`;
  const figure = `${Number(value.toPrecision(3))} ${unit}`;
  console.log(`  ${name.padEnd(70)} ${figure.padEnd(18)} ${goal && `${met ? 'meets' : 'MISSES'} ${goal}`}`.trimEnd());
}

const wanted = process.argv.slice(2);
const names = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.bench.ts'))
  .map((file) => file.replace('.bench.ts', ''));
const unknown = wanted.find((name) => !names.includes(name));
if (unknown !== undefined) throw new Error(`There is no benchmark "${unknown}"; choose from ${names.join(', ')}.`);

console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0]?.model ?? 'an unknown processor'}`);
for (const name of wanted.length > 0 ? wanted : names) {
  console.log(name);
  const { run } = (await import(`./${name}.bench.ts`)) as { run: Benchmark };
  await run(print);
}
