import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { mergeScriptCovs } from '@bcoe/v8-coverage';
import { transformSync } from 'esbuild';
import libCoverage, { type CoverageMapData } from 'istanbul-lib-coverage';
import libReport from 'istanbul-lib-report';
import reports from 'istanbul-reports';
import v8ToIstanbul from 'v8-to-istanbul';

// Runs the tests and reports which lines of src/ ran. Jest measures what tests import; Homebridge, the command line and
// their children run dist/, which V8 measures and the source maps lead back to src/. Only lines are reported, because
// the two compile the source differently and so disagree about where branches and functions begin.

const FOLDER = path.resolve('coverage');
const RAW = path.join(FOLDER, 'processes');
const SOURCE = path.resolve('src') + path.sep;
const BUILT = path.resolve('dist');

interface EncodedMap {
  version: 3;
  sources: string[];
  names: string[];
  mappings: string;
}

/** What all processes ran of each script in dist/. A test's own copy of the plugin counts as the original. */
function builtScripts(): Map<string, Profiler.ScriptCoverage> {
  const scripts = new Map<string, Profiler.ScriptCoverage>();
  for (const name of existsSync(RAW) ? readdirSync(RAW) : []) {
    for (const script of scriptsIn(path.join(RAW, name))) {
      const file = script.url.startsWith('file:') ? fileURLToPath(script.url) : '';
      const built = file.replace(/^.*[\\/]homebridge-hearth[\\/]dist(?=[\\/])/, () => BUILT);
      if (!built.startsWith(BUILT + path.sep) || !existsSync(`${built}.map`)) continue;
      const earlier = scripts.get(built);
      scripts.set(built, (earlier && mergeScriptCovs([earlier, script])) ?? script);
    }
  }
  return scripts;
}

function scriptsIn(file: string): Profiler.ScriptCoverage[] {
  try {
    return (JSON.parse(readFileSync(file, 'utf8')) as { result: Profiler.ScriptCoverage[] }).result;
  } catch {
    console.warn(`${path.basename(file)} is left out: its process was killed while writing it.`);
    return [];
  }
}

function hasCode(file: string): boolean {
  return transformSync(readFileSync(file, 'utf8'), { loader: 'ts' }).code.trim() !== '';
}

rmSync(FOLDER, { recursive: true, force: true });
const flags = ['--coverage', '--coverageProvider=v8', '--coverageReporters=json', '--collectCoverageFrom=src/**/*.ts'];
const tests = spawnSync('npm', ['test', '--', ...flags, ...process.argv.slice(2)], {
  stdio: 'inherit',
  env: { ...process.env, NODE_V8_COVERAGE: RAW },
});
const inJest = path.join(FOLDER, 'coverage-final.json');
if (!existsSync(inJest)) process.exit(tests.status || 1);

const coverage = libCoverage.createCoverageMap();
function add(measured: CoverageMapData): void {
  for (const [file, { statementMap, s }] of Object.entries(measured)) {
    if (!file.startsWith(SOURCE) || !file.endsWith('.ts') || !hasCode(file)) continue;
    coverage.addFileCoverage({ path: file, statementMap, s, fnMap: {}, f: {}, branchMap: {}, b: {} });
  }
}

add(JSON.parse(readFileSync(inJest, 'utf8')) as CoverageMapData);
const scripts = builtScripts();
for (const [file, { functions }] of scripts) {
  // The build does not link its scripts to their maps.
  const sourcemap = JSON.parse(readFileSync(`${file}.map`, 'utf8')) as EncodedMap;
  if (!sourcemap.sources.some((source) => path.resolve(path.dirname(file), source).startsWith(SOURCE))) continue;
  const sources = { source: readFileSync(file, 'utf8'), originalSource: '', sourceMap: { sourcemap } };
  const converter = v8ToIstanbul(file, 0, sources, (source) => source.includes('node_modules'));
  await converter.load();
  converter.applyCoverage(functions);
  add(converter.toIstanbul());
}
rmSync(RAW, { recursive: true, force: true });

const context = libReport.createContext({ dir: FOLDER, coverageMap: coverage });
reports.create('html').execute(context);
const row = (file: string): string => {
  const { pct, total, covered } = coverage.fileCoverageFor(file).toSummary().lines;
  return total === covered ? '' : `${pct.toFixed(0).padStart(4)} %  ${path.relative('.', file)}\n`;
};
const { pct, total } = coverage.getCoverageSummary().lines;
console.log(`\nFiles with lines that did not run:\n${coverage.files().sort().map(row).join('')}`);
console.log(`${pct} % of ${total} lines ran, counting ${scripts.size} scripts of dist/ in child processes.`);
console.log('coverage/index.html shows each line.');
process.exitCode = tests.status ?? 1;
