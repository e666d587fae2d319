import assert from 'node:assert/strict';
import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PROJECT_ROOT } from '../harness/bridge.ts';

// Installs Hearth as users get it, outside the checkout, and has dev/scripts/try-installed.ts use it on an old host and
// on the newest. Installing needs the npm registry, so only the second step runs in a private network.

const MAX_INSTALLED_MIB = 55;
const STEP_WITHIN_MS = 900_000;

interface Host {
  title: string;
  dependencies: Record<string, string>;
  overrides?: Record<string, string>;
  /** Arguments of Node. They run side by side, with the host's folder in `HEARTH_INSTALLED_IN`. */
  checks: string[][];
}

const TRY = 'dev/scripts/try-installed.ts';
const JEST = ['--experimental-vm-modules', '--disable-warning=ExperimentalWarning', 'node_modules/jest/bin/jest.js'];

const OLD_HOST: Host = {
  title: "Homebridge 1.11.4 on Node 20.19.0, with the checkout's UI",
  dependencies: { homebridge: '1.11.4', node: '20.19.0' },
  // `npm test` moves in on the checkout's own Homebridge 2.
  checks: [
    [TRY, 'use', 'client', 'configs'],
    [...JEST, 'test/move/folders'],
  ],
};

const NEW_HOST: Host = {
  title: 'Homebridge 2.4.0 with UI 5.28.0',
  dependencies: { homebridge: '2.4.0', 'homebridge-config-ui-x': '5.28.0' },
  // The versions that these two pin are not on every registry.
  overrides: { '@homebridge/hap-nodejs': '2.2.3', '@homebridge/hap-client': '4.0.3' },
  checks: [
    [TRY, 'use', 'configs', 'children'],
    [TRY, 'matter'],
  ],
};

/** `--brief` is what CI has time for. */
const HOSTS = process.argv.includes('--brief')
  ? [{ ...OLD_HOST, checks: [[TRY, 'use', 'client']] }]
  : [OLD_HOST, NEW_HOST];

const scratch = mkdtempSync(path.join(tmpdir(), 'hearth-installed-'));

/** Collects the output, so that programs that run side by side do not mix their lines. */
function run(program: string, args: string[], cwd: string, env = {}): Promise<{ stdout: string; stderr: string }> {
  const options = { cwd, env: { ...process.env, ...env }, timeout: STEP_WITHIN_MS, maxBuffer: 2 ** 26 };
  return new Promise((resolve, reject) => {
    execFile(program, args, options, (error, stdout, stderr) => {
      if (error) reject(new Error(`${stdout}${error.message}`));
      else resolve({ stdout, stderr });
    });
  });
}

/** Waits for all, so that nothing still runs in the scratch folder when it is deleted. */
async function allOf(work: Promise<unknown>[]): Promise<void> {
  const failures = (await Promise.allSettled(work)).filter((result) => result.status === 'rejected');
  if (failures.length > 0) throw new Error([...new Set(failures.map(({ reason }) => String(reason)))].join('\n'));
}

function git(...args: string[]): string {
  return execFileSync('git', args, { cwd: PROJECT_ROOT, encoding: 'utf8' });
}

/** Packs a copy, since packing rebuilds `dist`, which other checks may be using. Returns the file. */
async function pack(): Promise<string> {
  const copy = path.join(scratch, 'copy');
  for (const file of git('ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    const source = path.join(PROJECT_ROOT, file);
    if (file && existsSync(source)) cpSync(source, path.join(copy, file));
  }
  symlinkSync(path.join(PROJECT_ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  const { stdout } = await run('npm', ['pack', '--loglevel=error'], copy);
  return path.join(copy, stdout.trim().split('\n').at(-1) ?? '');
}

/** Returns the new folder. */
async function install(dependencies: Record<string, string>, overrides = {}): Promise<string> {
  const folder = mkdtempSync(path.join(scratch, 'install-'));
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, dependencies, overrides }));
  await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'], folder);
  return folder;
}

/** Space on disk, which for many small files is far more than the sum of their lengths. */
function diskMiB(folder: string): number {
  return parseInt(execFileSync('du', ['-sk', folder], { encoding: 'utf8' })) / 1024;
}

/** Apart from the hosts, as a global install is, so that it can borrow none of their packages. Returns its folder. */
async function installHearth(): Promise<string> {
  // From git, npm first installs every development dependency, which takes minutes.
  const fromGit = process.argv.includes('--git');
  const source = fromGit ? `git+${pathToFileURL(PROJECT_ROOT).href}#${git('rev-parse', 'HEAD').trim()}` : await pack();
  const modules = path.join(await install({ 'homebridge-hearth': source }), 'node_modules');
  const hearth = path.join(modules, 'homebridge-hearth');
  assert(!readdirSync(modules).includes('typescript'), 'A development dependency was installed.');
  assert(!readdirSync(modules).includes('@matter'), 'matter.js was installed; only Homebridge 2 may bring it.');
  const [own, total] = [diskMiB(hearth), diskMiB(modules)];
  const sizes = `${own.toFixed(1)} MiB, or ${total.toFixed(1)} MiB with dependencies`;
  console.log(`From ${fromGit ? 'git (the last commit)' : 'npm pack'}: ${sizes}`);
  assert(total <= MAX_INSTALLED_MIB, `The install is larger than ${MAX_INSTALLED_MIB} MiB.`);
  return hearth;
}

async function tryOn({ title, dependencies, overrides, checks }: Host, hearth: Promise<string>): Promise<void> {
  const folder = await install(dependencies, overrides);
  symlinkSync(await hearth, path.join(folder, 'node_modules/homebridge-hearth'));
  await allOf(
    checks.map(async (check) => {
      const args = ['dev/scripts/private-network.ts', process.execPath, ...check];
      const { stdout, stderr } = await run(process.execPath, args, PROJECT_ROOT, { HEARTH_INSTALLED_IN: folder });
      console.log(`${title}\n${stdout}${stderr}`.trimEnd());
    }),
  );
}

try {
  const hearth = installHearth();
  await allOf([hearth, ...HOSTS.map((host) => tryOn(host, hearth))]);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
