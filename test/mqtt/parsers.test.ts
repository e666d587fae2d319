import { Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { coerce } from '../../src/mqtt/accessories/values.ts';
import { brokerAddress } from '../../src/mqtt/broker/address.ts';
import { MAX_PACKET_BYTES, PacketClipper } from '../../src/mqtt/broker/packet-clipper.ts';

const SEED = { seed: 6, numRuns: 200 };

describe('values', () => {
  const ON: any = { format: 'bool' };
  const PERCENT: any = { format: 'int', minValue: 0, maxValue: 100, minStep: 1 };
  const CELSIUS: any = { format: 'float', minValue: -270, maxValue: 100, minStep: 0.1 };

  test.each<[unknown, any, unknown]>([
    ...[0, '0', '', 'false', 'off', ' OFF '].map((given): any => [given, ON, false]),
    ...[1, 2, '1', 'true', 'on'].map((given): any => [given, ON, true]),
    ['17%', PERCENT, 17],
    [100.9, PERCENT, 100],
    [true, PERCENT, 1],
    [33, { ...PERCENT, minStep: 5 }, 35],
    [100, { ...PERCENT, minStep: 40 }, 80],
    [21.57, CELSIUS, 21.6],
    [0.1, CELSIUS, 0.1],
    ['19,5', CELSIUS, 19],
    [12, { format: 'string' }, '12'],
  ])('%j as %j is %j', (given, props, value) => {
    expect(coerce(given, props)).toEqual({ value });
  });

  test.each<[unknown, any, string]>([
    ['250.7', PERCENT, '250'],
    ['abc', PERCENT, 'abc'],
    [3, { format: 'uint8', validValues: [0, 1] }, '3'],
    [256, { format: 'uint8' }, '256'],
    [1e308, { format: 'float', minStep: 0.1 }, '1e+308'],
  ])('%j is outside the range of %j', (given, props, value) => {
    expect(coerce(given, props)).toEqual({ fault: 'range', value });
  });

  test('an accepted value is in range, has no noise, and is accepted again unchanged', () => {
    const property = fc.property(fc.double({ min: -270, max: 100, noNaN: true }), (given) => {
      const { value } = coerce(given, CELSIUS);
      expect(String(value)).toMatch(/^-?\d+(\.\d)?$/);
      expect(Math.abs(Number(value) - given)).toBeLessThan(0.0501);
      expect(coerce(value, CELSIUS)).toEqual({ value });
    });
    fc.assert(property, SEED);
  });
});

describe("the broker's address", () => {
  test.each<[object, string]>([
    [{ url: 'mqtt://broker.example' }, 'mqtt://broker.example:1883'],
    [{ url: 'http://192.0.2.10', port: 1883 }, 'mqtt://192.0.2.10:1883'],
    [{ url: ' HTTP://me:secret@broker.example:1884/ ' }, 'mqtt://broker.example:1884'],
    [{ url: 'mqtt5://broker.example' }, 'mqtt://broker.example:1883'],
    [{ url: 'mqtt-tcp://broker.example:1884' }, 'mqtt://broker.example:1884'],
    [{ url: 'ws://127.0.0.1/mqtt?x=a@b' }, 'ws://127.0.0.1:80'],
    [{ url: 'wss://me:p@ss@broker.example:9001/mqtt?x=a@b' }, 'wss://broker.example:9001'],
    [{ url: 'ws://me:pa/ss@broker.example/mqtt' }, 'ws://broker.example:80'],
    [{ url: 'mqtt://broker.example:1884?clientId=a@b' }, 'mqtt://broker.example:1884'],
    [{ url: 'mqtt+unix:///run/broker@home.sock' }, 'mqtt+unix:///run/broker@home.sock'],
    [{ url: 'broker.example:1884' }, 'mqtt://broker.example:1884'],
    [{ url: 'MQTTS://broker.example' }, 'mqtts://broker.example:8883'],
    [{ url: 'wss://broker.example:30149/mqtt?token=secret' }, 'wss://broker.example:30149'],
    [{ url: 'ws://broker.example:80', port: 9001 }, 'ws://broker.example:9001'],
    [{ url: 'mqtt://192.000.002.010' }, 'mqtt://192.0.2.10:1883'],
    [{ url: 'mqtt://Büro.example' }, 'mqtt://büro.example:1883'],
    [{ url: 'mqtt://[::1]:1884' }, 'mqtt://[::1]:1884'],
    [{ url: 'mqtt+unix:///run/broker.sock' }, 'mqtt+unix:///run/broker.sock'],
  ])('%j is %s', (settings, label) => {
    expect(brokerAddress(settings).label).toBe(label);
  });

  test.each([
    'https://me:secret@broker.example',
    'mqtts5://me:secret@broker.example',
    'https+mqtt://me:secret@broker.example',
    'mqtt://me:secret',
    'mqtt://',
    'mqtt://broker.example:99999',
    'wss://192.0.2.300/mqtt?token=secret',
  ])('%s is refused without being quoted', (url) => {
    expect(() => brokerAddress({ url })).toThrow(/^The broker's "url" (?!.*secret)/);
  });

  test('any password in the URL is read, escaped or not, and never shown', () => {
    const property = fc.property(fc.string(), fc.boolean(), (password, escape) => {
      const typed = escape || password.includes('%') ? encodeURIComponent(password) : password;
      expect(brokerAddress({ url: `mqtt://me:${typed}@broker.example` })).toMatchObject({
        username: 'me',
        password,
        label: 'mqtt://broker.example:1883',
      });
    });
    fc.assert(property, SEED);
  });
});

describe('the packet clipper', () => {
  function packet(length: number) {
    const header = [0x30];
    for (let rest = length; header.length === 1 || rest > 0; rest >>= 7) {
      header.push((rest & 0x7f) | (rest > 0x7f ? 0x80 : 0));
    }
    return Buffer.concat([Buffer.from(header), Buffer.alloc(length, 'payload\xff', 'latin1')]);
  }

  test('cuts oversized packets and passes the rest unchanged, however they are split', async () => {
    const lengths = fc.array(
      fc.constantFrom(0, 1, 127, 128, 16_384, MAX_PACKET_BYTES, MAX_PACKET_BYTES + 1, 2_100_000),
      {
        maxLength: 5,
      },
    );
    const cuts = fc.array(fc.integer({ min: 1, max: 4 }), { maxLength: 8 });
    const property = fc.asyncProperty(lengths, cuts, async (sizes, steps) => {
      const chunks = sizes.flatMap((size) => {
        let at = 0;
        const whole = packet(size);
        return [...steps, Infinity].map((step) => whole.subarray(at, (at += step)));
      });
      const expected = Buffer.concat(sizes.map((size) => packet(Math.min(size, MAX_PACKET_BYTES))));
      for (const input of [chunks, [Buffer.concat(chunks)]]) {
        const output = await Readable.from(input).pipe(new PacketClipper()).toArray();
        expect(Buffer.concat(output).equals(expected)).toBe(true);
      }
    });
    await fc.assert(property, { ...SEED, numRuns: 40 });
  });
});
