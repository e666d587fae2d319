import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { ManualClock } from '../../harness/manual-clock.ts';
import { AccessoryCache } from '../../src/homekit/accessory-cache.ts';
import { Keeper } from '../../src/mqtt/accessories/keeper.ts';
import { testHome } from '../support/home.ts';

test("a file that cannot be saved does not have Homebridge's cache rewritten at each retry", async () => {
  const clock = new ManualClock();
  const { scope, storage, folder, log } = testHome({ clock });
  writeFileSync(path.join(folder, 'mqtt-accessories.json'), '{"version": 99, "data": {}}');
  let rewrites = 0;
  const cache = new AccessoryCache({ updatePlatformAccessories: () => rewrites++ } as any, log);
  cache.restore({
    UUID: '09b0cde7-9da3-47e4-a0cf-89fe7410d17c',
    displayName: 'lamp',
    context: {},
    services: [],
  } as any);

  new Keeper({ scope, storage, cache, onApplied: () => undefined }).noteValue();
  await clock.advance(31 * 60_000);
  expect([rewrites, log.lines]).toEqual([1, [expect.stringContaining('newer Hearth')]]);
});
