import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterEach } from '@jest/globals';
import type { Descriptor } from '../../src/devices/driver.ts';
import { Registry, type RegistryOptions } from '../../src/devices/registry.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { type Clock, systemClock } from '../../src/support/clock.ts';
import { Scope } from '../../src/support/scope.ts';
import { Storage } from '../../src/support/storage.ts';

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** Runs after the current test, newest first. */
export function afterThisTest(cleanup: () => unknown) {
  cleanups.push(cleanup);
}

export function scratchFolder() {
  const folder = mkdtempSync(path.join(tmpdir(), 'hearth-test-'));
  afterThisTest(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/** `lines` gets everything but debug messages, as `level: message`. */
export function recordingLog() {
  const lines: string[] = [];
  const level = (name: string) => (message: string) => void lines.push(`${name}: ${message}`);
  return { lines, debug: () => undefined, info: level('info'), warn: level('warn'), error: level('error') };
}

/** The core, without Homebridge, for one test. Close `scope` and pass the same `folder` again for a restart. */
export function testHome(options: { clock?: Clock; folder?: string; configured?: RegistryOptions['configured'] } = {}) {
  const { clock = systemClock, folder = scratchFolder(), configured } = options;
  const log = recordingLog();
  const scope = new Scope(clock, log);
  afterThisTest(() => scope.close());
  const storage = new Storage(folder, clock, log);
  const registry = new Registry({ scope, storage, configured });

  /** A device of no brand, which records what it is told. Set `behaviour.apply` to make it slow or fail. */
  function addDevice(name: string, descriptor: Partial<Descriptor> = {}) {
    const writes: DesiredState[] = [];
    const frames: DesiredState[] = [];
    const behaviour: { apply?: (desired: DesiredState) => any } = {};
    const id = `test-${name.toLowerCase().replaceAll(' ', '-')}`;
    const device = registry.attach(
      { id, driver: 'test', name, kind: 'outlet', capabilities: { power: true }, info: {}, ...descriptor },
      {
        async apply(desired, { frame }) {
          (frame ? frames : writes).push(desired);
          return behaviour.apply?.(desired);
        },
      },
    );
    device.markAvailable();
    return { device, writes, frames, behaviour };
  }

  return { folder, log, scope, storage, registry, addDevice };
}

export const COLOR_LIGHT: Partial<Descriptor> = {
  kind: 'light',
  capabilities: {
    power: true,
    brightness: true,
    color: true,
    whiteTemperature: { minKelvin: 2000, maxKelvin: 7000 },
    animation: { framesPerSecond: 20 },
  },
};
