import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { Ajv } from 'ajv';
import fc from 'fast-check';
import { readConfig } from '../../src/config/read-config.ts';
import { configSchema } from '../../src/config/schema.ts';

test('the bare block discovers Wemo devices', () => {
  const { config, problems } = readConfig({ platform: 'Hearth', _bridge: { port: 1 } });
  expect([config.wemo.discovery, problems]).toEqual([true, []]);
});

test('a config as people type it means the same as a clean one', () => {
  const clean = {
    location: { latitude: 51.5, longitude: -0.12, timeZone: 'America/New_York' },
    wemo: { discovery: false, hosts: ['192.0.2.10'] },
    devices: [{ id: '221', hide: true, showAs: 'switch' }],
  };
  const typed = {
    Location: { latitude: ' 51,5 ', longitude: '−0.12', timezone: 'america/new york' },
    wemo: { discovery: 'FALSE', hosts: ' 192.0.2.10 ' },
    devices: [{}, null, { id: '', hide: false }, { id: 221, name: '', hide: 'yes', show_as: ' Switch' }],
    mqtt: null,
  };
  expect(readConfig(typed)).toEqual({ config: readConfig(clean).config, problems: [] });
});

test('each fault is one line naming its key, and the rest still applies', () => {
  const { config, problems } = readConfig({
    location: { latitude: 95, longitude: 3, timeZone: 'Mars/Olympus' },
    devices: [{ name: 'No id' }, { id: 'b', showAs: 'fan' }],
    wemo: 'yes',
    colour: 1,
  });
  expect(problems.map((line) => line.replace(/^config.json: |\. It is ignored.*/g, ''))).toEqual([
    '"location.latitude" must be at most 90',
    '"location.timeZone" must be a time zone such as Europe/London',
    '"devices[0].id" is missing',
    '"devices[1].showAs" must be one of outlet, switch, light',
    '"wemo" must be a block of keys in { }',
    '"colour" is not a known key; check its spelling',
  ]);
  expect([config.location, config.devices]).toEqual([{ longitude: 3 }, [{ id: 'b' }]]);
});

test('no JSON under any key makes reading throw, or costs another section its value', () => {
  const keys = fc.constantFrom(...Object.keys(configSchema.shape).filter((key) => key !== 'name'));
  const fields = fc.constantFrom('id', 'name', 'address', 'hosts', 'url', 'port', 'presets', 'timeZone', '__proto__');
  const section = fc.dictionary(fields, fc.jsonValue({ maxDepth: 2 }));
  fc.assert(
    fc.property(fc.dictionary(keys, fc.oneof(fc.jsonValue(), section, fc.array(section))), (block) => {
      expect(readConfig({ ...block, name: 'Kept' }).config.name).toBe('Kept');
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('config.schema.json compiles as Homebridge requires, and accepts the bare block', () => {
  const { schema, pluginAlias } = JSON.parse(readFileSync('config.schema.json', 'utf8'));
  const validate = new Ajv({ strict: false }).compile(schema);
  expect([pluginAlias, validate({ platform: 'Hearth' }), validate({ wemo: 3 })]).toEqual(['Hearth', true, false]);
});
