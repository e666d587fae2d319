import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readConfig } from '../../src/config/read-config.ts';
import { lookOfColor } from '../../src/effects/typed-color.ts';
import { parseCoordinate } from '../../src/support/coordinates.ts';
import { parseDays } from '../../src/support/days.ts';
import { parseLength } from '../../src/support/lengths.ts';
import { parseNumber } from '../../src/support/numbers.ts';
import { QUANTITIES, quantityAt } from '../../src/support/quantities.ts';
import { readZone } from '../../src/support/zones.ts';

const seeded = { seed: 1, numRuns: 300 };

describe('numbers', () => {
  test.each<[string, string, number | undefined]>([
    ['watts', '1,500', 1500],
    ['watts', '1500 W', 1500],
    ['watts', '1,5 kW', 1500],
    ['watts', '0,500', 0.5],
    ['watts', '1.125', 1.125],
    ['watts', '1.500', undefined],
    ['watts', '1,50,0', undefined],
    ['watts', '50%', undefined],
    ['seconds', '1,200', 1200],
    ['seconds', '20 min', 1200],
    ['seconds', '1:30', undefined],
    ['idleSeconds', '10,000', 10_000],
    ['onMinutes.max', '1h30', 90],
    ['brightness', '50 %', 50],
    ['kelvin', '2,700K', 2700],
    ['targetCelsius', '68 °F', 20],
    ['onlyIf[0].below', '3°C', 3],
    ['location.latitude', '51,507', 51.507],
    ['location.latitude', '52.52° N', 52.52],
    ['location.latitude', '13.4° E', undefined],
    ['location.longitude', 'W 0.120', -0.12],
    ['location.longitude', '-13.4 E', undefined],
  ])('%s: %j is %j', (key, text, value) => expect(quantityAt(key).parse(text)).toBe(value));

  test('a number is read back from the way that any country prints it', () => {
    const locale = fc.constantFrom('en-US', 'de-DE', 'fr-FR', 'de-CH', 'sv-SE');
    const property = fc.property(fc.integer({ min: -1e9, max: 1e9 }), locale, (cents, name) => {
      expect(parseNumber((cents / 100).toLocaleString(name, { minimumFractionDigits: 2 }))).toBe(cents / 100);
    });
    fc.assert(property, seeded);
  });

  test('a coordinate is read back with a sign or a side, and a point or a comma', () => {
    const property = fc.property(fc.integer({ min: 1, max: 90_000 }), fc.constantFrom('.', ','), (size, point) => {
      const text = (size / 1000).toFixed(3).replace('.', point);
      const read = [`-${text}`, `${text}° S`, `s ${text}`].map((each) => parseCoordinate(each, 'latitude'));
      expect(read).toEqual(Array(3).fill(-size / 1000));
    });
    fc.assert(property, seeded);
  });
});

describe('lengths', () => {
  test.each<[string, number | undefined]>([
    ['20', 1200],
    ['1h30', 5400],
    ['2m30', 150],
    ['1:30', 5400],
    ['1,5 Hours', 5400],
    ['an hour', 3600],
    ['2 days', 172_800],
    ['1.30', undefined],
    ['5 10', undefined],
    ['30m 1h', undefined],
    ['3 months', undefined],
    ['-5m', undefined],
  ])('%j is %j seconds', (text, seconds) => expect(parseLength(text)).toBe(seconds));

  test('every spelling of a length gives the same seconds', () => {
    const [two, pad] = [fc.integer({ min: 0, max: 59 }), (part: number) => String(part).padStart(2, '0')];
    const property = fc.property(fc.nat(99), two, two, (h, m, s) => {
      const texts = [`${h}h${m}m${s}s`, `${h} hours, ${m} min and ${s} sec`, `${pad(h)}:${pad(m)}:${pad(s)}`];
      expect(texts.map((text) => parseLength(text, 'seconds'))).toEqual(Array(3).fill(h * 3600 + m * 60 + s));
    });
    fc.assert(property, seeded);
  });
});

describe('days', () => {
  test.each<[string, string | undefined]>([
    ['Mon Wed Fri', '024'],
    ['mon, wed, and fri', '024'],
    ['Monday to Friday', '01234'],
    ['from Fri. through Mon.', '0456'],
    ['mon/wed', '02'],
    ['Weds', '2'],
    ['week days', '01234'],
    ['Every day', '0123456'],
    ['!sun', '012345'],
    ['every day except Sat & Sun', '01234'],
    ['weekdays, !fri', '0123'],
    ['!sat, sun', undefined],
    ['weekdays 7-9', undefined],
    ['-sun', undefined],
    ['mon?', undefined],
    ['mon except', undefined],
    ['', undefined],
  ])('%j is %j', (text, days) => expect(parseDays(text)?.join('')).toBe(days));

  test('a list names its days, and "except" the others', () => {
    const names = ['Mon', 'tues', 'WEDNESDAY', 'Thurs.', 'fr', 'Saturdays', 'sun'];
    const week = [...names.keys()];
    const joint = fc.constantFrom(' ', ',', '; ', '/', ' and ');
    const property = fc.property(fc.subarray(week, { minLength: 1 }), joint, (days, between) => {
      const text = days.map((day) => names[day]).join(between);
      expect(parseDays(text)).toEqual(days);
      expect(parseDays(`except ${text}`)).toEqual(week.filter((day) => !days.includes(day)));
    });
    fc.assert(property, seeded);
  });
});

test.each([
  ['red', { hue: 0, saturation: 100 }],
  ['2700', { kelvin: 2700 }],
  ['10000 K', { kelvin: 10_000 }],
  ['Warm white', { kelvin: 2700 }],
  ['002700', { hue: 120, saturation: 100, brightness: 16 }],
  ['255', undefined],
])('the colour %j is %j', (text, look) => expect(lookOfColor(text)).toEqual(look));

describe('zones', () => {
  test.each([
    ['BST', 51.5, -0.1, 'Europe/London'],
    ['BST', 23.8, 90.4, 'Asia/Dhaka'],
    ['gmt', 55.9, -3.2, 'Europe/London'],
    ['EST', 40.7, -74, 'America/New_York'],
    ['EST', 25.8, -80.2, 'America/New_York'],
    ['MST', 33.4, -112.1, 'America/Phoenix'],
    ['MST', 39.7, -105, 'America/Denver'],
    ['IST', 53.3, -6.3, 'Europe/Dublin'],
    ['CST', 39.9, 116.4, 'Asia/Shanghai'],
  ])('%s at %d, %d is %s, and the config says so', (timeZone, latitude, longitude, zone) => {
    const { config, problems } = readConfig({ location: { timeZone, latitude, longitude } });
    expect(config.location.timeZone).toBe(zone);
    expect(problems).toEqual([expect.stringContaining(`"${timeZone}" is an abbreviation, and is read as ${zone}.`)]);
  });

  test('a full name needs no warning, in any case and with spaces', () => {
    const zones = fc.constantFrom(...Intl.supportedValuesOf('timeZone'));
    const property = fc.property(zones, (zone) => {
      expect(readZone(` ${zone.toLowerCase().replaceAll('_', ' ')} `)).toEqual({ zone });
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });
});

test('no text makes a reader throw, or gives a number that is not finite', () => {
  const noise = fc.string({ unit: fc.constantFrom(..."0123456789:.,+-!°' ehmswk", 'mon', 'except') });
  const property = fc.property(noise, (text) => {
    for (const { parse } of Object.values(QUANTITIES)) expect(Number.isFinite(parse(text) ?? 0)).toBe(true);
    expect(parseDays(text)?.length ?? 0).toBeLessThanOrEqual(7);
  });
  fc.assert(property, seeded);
});
