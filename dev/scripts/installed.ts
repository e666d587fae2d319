import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PROJECT_ROOT } from '../harness/bridge.ts';

// Installs Hearth as users get it, outside the checkout, and has dev/scripts/try-installed.ts use it. Installing needs the
// npm registry, so only the second step runs in a private network.

const MAX_INSTALLED_MIB = 55;

const scratch = mkdtempSync(path.join(tmpdir(), 'hearth-installed-'));

function npm(folder: string, ...args: string[]): string {
  return execFileSync('npm', [...args, '--loglevel=error'], { cwd: folder, encoding: 'utf8', timeout: 900_000 });
}

function git(...args: string[]): string {
  return execFileSync('git', args, { cwd: PROJECT_ROOT, encoding: 'utf8' });
}

/** Packs a copy, since packing rebuilds `dist`, which other checks may be using. Returns the file. */
function pack(): string {
  const copy = path.join(scratch, 'copy');
  for (const file of git('ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0')) {
    const source = path.join(PROJECT_ROOT, file);
    if (file && existsSync(source)) cpSync(source, path.join(copy, file));
  }
  symlinkSync(path.join(PROJECT_ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  return path.join(copy, npm(copy, 'pack').trim().split('\n').at(-1) ?? '');
}

/** Space on disk, which for many small files is far more than the sum of their lengths. */
function diskMiB(folder: string): number {
  return parseInt(execFileSync('du', ['-sk', folder], { encoding: 'utf8' })) / 1024;
}

function installAndTry(label: string, source: string, homebridge: string, overrides = {}): string {
  console.log(`From ${label}, on Homebridge ${homebridge}`);
  const folder = path.join(scratch, homebridge);
  const modules = path.join(folder, 'node_modules');
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, overrides }));
  npm(folder, 'install', '--prefer-offline', source);
  assert(!readdirSync(modules).includes('typescript'), 'A development dependency was installed.');
  assert(!readdirSync(modules).includes('@matter'), 'matter.js was installed; only Homebridge 2 may bring it.');
  const [own, total] = [diskMiB(path.join(modules, 'homebridge-hearth')), diskMiB(modules)];
  console.log(`  ${own.toFixed(1)} MiB, or ${total.toFixed(1)} MiB with dependencies`);
  assert(total <= MAX_INSTALLED_MIB, `The install is larger than ${MAX_INSTALLED_MIB} MiB.`);
  npm(folder, 'install', '--prefer-offline', `homebridge@${homebridge}`);
  execFileSync(
    process.execPath,
    ['dev/scripts/private-network.ts', process.execPath, 'dev/scripts/try-installed.ts', folder],
    {
      cwd: PROJECT_ROOT,
      stdio: 'inherit',
      timeout: 600_000,
    },
  );
  return folder;
}

/** `npm test` does this on the checkout's own Homebridge 2. */
function moveIn(installedIn: string): void {
  const jest = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', 'test/move/folders'];
  execFileSync(process.execPath, ['dev/scripts/private-network.ts', process.execPath, ...jest], {
    cwd: PROJECT_ROOT,
    env: { ...process.env, HEARTH_INSTALLED_IN: installedIn },
    stdio: 'inherit',
    timeout: 300_000,
  });
}

try {
  const packed = pack();
  moveIn(installAndTry('npm pack', packed, '1.11.4'));
  // The version of HAP that 2.4.0 pins is not on every registry.
  const overrides = { '@homebridge/hap-nodejs': '2.1.7' };
  // From git, npm first installs every development dependency, which takes minutes.
  if (process.argv.includes('--git')) {
    const source = `git+${pathToFileURL(PROJECT_ROOT).href}#${git('rev-parse', 'HEAD').trim()}`;
    installAndTry('git (the last commit)', source, '2.4.0', overrides);
  } else installAndTry('npm pack', packed, '2.4.0', overrides);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
