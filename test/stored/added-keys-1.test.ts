import { cpSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { DEVICES_FILE, STATES_FILE } from '../../src/devices/device-files.ts';
import { RuleStore } from '../../src/rules/rule-store.ts';
import { RunStateFile } from '../../src/rules/run/run-state.ts';
import { scratchFolder, testHome } from '../support/home.ts';

// Version 1 with the optional keys and rule types that came after the first release. The sample is frozen.
const FOLDER = 'test/stored/added-keys-1';
const stored = (name: string) => JSON.parse(readFileSync(path.join(FOLDER, `${name}.json`), 'utf8')).data;

test('conditions, breaks, pending ends, Matter choices and origins open whole', () => {
  const folder = scratchFolder();
  cpSync(FOLDER, folder, { recursive: true });
  const { scope, storage, log } = testHome({ folder });
  expect(new RuleStore(storage, {}).contents).toMatchObject(stored('rules'));
  expect(new RunStateFile(scope, storage, () => stored('rules-state')).loaded).toMatchObject(stored('rules-state'));
  expect(storage.file(DEVICES_FILE).load().data).toMatchObject(stored('devices'));
  expect(storage.file(STATES_FILE).load().data).toMatchObject(stored('states'));
  expect(log.lines).toEqual([]);
});
