import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { chooseNetwork, parseAccessPoints } from '../../src/drivers/wemo/setup/networks.ts';
import { encryptionsFor, encryptPassword } from '../../src/drivers/wemo/setup/password.ts';

describe('the Wi-Fi password', () => {
  const facts = { mac: 'XXXXXXXXXXXX', serial: '123456A1234567' };

  // pywemo's test vectors.
  test.each([
    [1, true, 'SQj7n2iACdGZnHNrbLM72w==1808'],
    [2, false, 'x/ef1yCNTONuU+ZT3c4kAg=='],
    [3, true, '0wyEoTUUR5lTmfKTiXW3oA==1808'],
  ] as const)('is encrypted by method %i', (method, withLengths, expected) => {
    expect(encryptPassword('password', facts, { method, withLengths })).toBe(expected);
  });

  test('has its length counted in bytes', () => {
    expect(encryptPassword('pässwörter-123', facts, { method: 1, withLengths: true })).toMatch(/^.{44}2c10$/);
  });

  test.each([
    [{}, '1+ 2 3+ 1 2+ 3'],
    [{ rtos: true }, '2 1+ 3+ 2+ 1 3'],
    [{ rtos: true, iot: true }, '1+ 2 3+ 1 2+ 3'],
    [{ binaryOption: true }, '1+ 3+ 2 1 3 2+'],
  ])('of firmware with %j is tried in the order %s', (flags, order) => {
    const ways = encryptionsFor({ rtos: false, iot: false, binaryOption: false, ...flags });
    expect(ways.map(({ method, withLengths }) => `${method}${withLengths ? '+' : ''}`).join(' ')).toBe(order);
  });
});

describe('the list of access points', () => {
  const networks = parseAccessPoints(
    [
      'Page:1/1/9$',
      'home|1|40|WPA2PSK/AES,',
      'home|6|100|WPA2PSK/AES,\r',
      'Home|11|20|WPA2PSK/AES,',
      'a|b, c|3|60|WPA1PSKWPA2PSK/TKIPAES,',
      'Cafe|9|50|OPEN/NONE,',
      '|4|90|WPA2PSK/AES,',
      'new|2|99|Unknown,',
      'old|2|98|WPAPSK/TKIP',
      '',
    ].join('\n'),
  );

  test('has each name once, the strongest usable one first', () => {
    expect(networks.map(({ ssid }) => ssid)).toEqual(['home', 'a|b, c', 'Cafe', 'Home', 'new', 'old']);
    const home = { ssid: 'home', channel: 6, signalPercent: 100, auth: 'WPA2PSK', cipher: 'AES', open: false };
    expect(networks[0]).toEqual(home);
  });

  test('yields a network by its name as people type it', () => {
    expect(chooseNetwork(networks, ' cafe').open).toBe(true);
    expect(chooseNetwork(networks, 'Home').channel).toBe(11);
    expect(chooseNetwork(networks, 'a|b, c').cipher).toBe('TKIPAES');
  });

  test.each([
    ['HOME', 'mind its capitals'],
    ['home-5G', '2.4 GHz'],
    ['new', 'probably WPA3'],
    ['old', 'cannot use TKIP'],
  ])('says why "%s" cannot be joined', (ssid, reason) => {
    expect(() => chooseNetwork(networks, ssid)).toThrow(reason);
  });

  test('may be any text', () => {
    const piece = fc.oneof(fc.constantFrom('|', '|6|', '\n', ',', '/', 'AES'), fc.string());
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 30 }), (pieces) =>
        parseAccessPoints(pieces.join('')).every((each) => each.ssid !== '' && each.signalPercent <= 100),
      ),
      { seed: 7 },
    );
  });
});
