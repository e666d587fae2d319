import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { PROJECT_ROOT } from '../harness/bridge.ts';

// Installs Hearth as users get it, outside the checkout, and has scripts/try-installed.ts use it. Installing needs the
// npm registry, so only the second step runs in a private network.

const scratch = mkdtempSync(path.join(tmpdir(), 'hearth-installed-'));

function npm(folder: string, ...args: string[]): string {
  return execFileSync('npm', [...args, '--loglevel=error'], { cwd: folder, encoding: 'utf8', timeout: 300_000 });
}

function megabytes(folder: string): string {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return (files.reduce((sum, file) => sum + statSync(path.join(file.parentPath, file.name)).size, 0) / 1e6).toFixed(1);
}

function installAndTry(label: string, source: string, homebridge: string): void {
  console.log(`From ${label}, on Homebridge ${homebridge}`);
  const folder = path.join(scratch, homebridge);
  const modules = path.join(folder, 'node_modules');
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), '{"private": true}');
  npm(folder, 'install', '--prefer-offline', source);
  assert(!readdirSync(modules).includes('typescript'), 'A development dependency was installed.');
  console.log(
    `  ${megabytes(path.join(modules, 'homebridge-hearth'))} MB, or ${megabytes(modules)} MB with dependencies`,
  );
  npm(folder, 'install', '--prefer-offline', `homebridge@${homebridge}`);
  execFileSync(process.execPath, ['scripts/private-network.ts', process.execPath, 'scripts/try-installed.ts', folder], {
    cwd: PROJECT_ROOT,
    stdio: 'inherit',
    timeout: 300_000,
  });
}

try {
  const tarball = npm(PROJECT_ROOT, 'pack', '--pack-destination', scratch).trim().split('\n').at(-1) ?? '';
  installAndTry('npm pack', path.join(scratch, tarball), '1.11.4');
  const commit = execFileSync('git', ['rev-parse', 'HEAD'], { cwd: PROJECT_ROOT, encoding: 'utf8' }).trim();
  installAndTry('git (the last commit)', `git+${pathToFileURL(PROJECT_ROOT).href}#${commit}`, '2.1.0');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
