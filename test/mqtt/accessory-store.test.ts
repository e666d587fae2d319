import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { AccessoryCache } from '../../src/homekit/accessory-cache.ts';
import { AccessoryStore } from '../../src/mqtt/accessories/accessory-store.ts';
import { testHome } from '../support/home.ts';

test("values are saved within half an hour, without a rewrite of Homebridge's cache", async () => {
  const clock = new ManualClock();
  const { scope, storage, folder, log } = testHome({ clock });
  let rewrites = 0;
  const cache = new AccessoryCache({ updatePlatformAccessories: () => rewrites++ } as any, log);
  cache.restore({
    UUID: '09b0cde7-9da3-47e4-a0cf-89fe7410d17c',
    displayName: 'lamp',
    context: {},
    services: [],
  } as any);

  new AccessoryStore({ scope, storage, cache, onApplied: () => undefined }).noteValue(cache.all()[0]!);
  await clock.advance(30 * 60_000);
  await eventually(() => expect(readFileSync(path.join(folder, 'mqtt-accessories.json'), 'utf8')).toContain('lamp'));
  expect([rewrites, log.lines]).toEqual([0, []]);
});
