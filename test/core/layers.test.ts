import path from 'node:path';
import { expect, test } from '@jest/globals';
import { Linter } from 'eslint';
import tseslint from 'typescript-eslint';
import { layers } from '../../dev/scripts/eslint-layers.js';

const config: any = {
  files: ['**/*.{ts,tsx}'],
  languageOptions: { parser: tseslint.parser },
  plugins: { hearth: { rules: { layers } } },
  rules: { 'hearth/layers': 'error' },
};

test.each([
  ['src/drivers/acme/start.ts', "import '../../control/method.ts';", []],
  ['src/drivers/acme/cli/index.ts', "import '../../../cli/cli.ts';", []],
  ['src/drivers/acme/frames.ts', "import '../../devices/device.ts';", []],
  ['src/drivers/acme/frames.ts', "import '../../control/method.ts';", ['forbidden']],
  ['src/drivers/acme/start.ts', "await import('../boom/protocol.ts');", ['forbidden']],
  ['src/acme/module.ts', "import type { Module } from '../host/module.ts';", []],
  ['src/acme/store.ts', "import type { Module } from '../host/module.ts';", ['forbidden']],
  ['src/transports/acme/start.ts', "import '../../host/module.ts';", ['forbidden']],
  ['src/host/acme.ts', "export * from '../drivers/acme/api.ts';", ['forbidden']],
  ['src/host/acme.ts', "export { start } from '../drivers/acme/start.ts';", ['forbidden']],
  ['src/devices/acme.ts', 'const isWemo = true; // As for Godox.', ['brand', 'brand']],
  ['src/cli/acme.ts', "call('strips.adopt');", ['brand']],
  ['src/cli/acme.ts', '// Strips the quotes.', []],
  ['homebridge-ui/browser/devices/acme.tsx', "const driver = 'boom';", ['brand']],
  ['homebridge-ui/browser/brands/boom/index.tsx', "const driver = 'boom';", []],
  ['src/devices/device.ts', "import { Registry } from './registry.ts';", ['cycle']],
  ['src/devices/device.ts', "import type { Registry } from './registry.ts';", []],
  ['src/devices/device.ts', "await import('./registry.ts');", []],
])('in %s, %s gives %j', (file, code, expected) => {
  const messages = new Linter().verify(code, config, path.resolve(file));
  expect(messages.map(({ messageId, message }) => messageId ?? message)).toEqual(expected);
});
