import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readConfig } from '../../src/config/read-config.ts';
import { MODELS, titleOf } from '../../src/drivers/strip/models.ts';
import { parseBluetoothAddress } from '../../src/support/bluetooth-address.ts';

test.each([
  '00:1a:7d:00:33:44',
  ' 00-1A-7D-00-33-44 ',
  '001A7D003344',
  '001a.7d00.3344',
  '00 1A 7D 00 33 44',
  '0:1a:7d:0:33:44',
  '00_1A_7D_00_33_44',
  '0x001A7D003344',
  '00：1A：7D：00：33：44',
  '\u200e00–1A–7D–00–33–44',
])('%j is an address', (text) => expect(parseBluetoothAddress(text)).toBe('00:1A:7D:00:33:44'));

test('a macOS id is an address, and a near miss is not', () => {
  expect(parseBluetoothAddress('5F2C9A0E-1B7D-4C3A-8E6F-0A1B2C3D4E5F')).toBe('5f2c9a0e1b7d4c3a8e6f0a1b2c3d4e5f');
  const misses = [
    '',
    '00:1A:7D:00:33',
    '00:1A:7D:00:33:',
    '00:1A:7D:00:33:4G',
    '00:1A:7D:00:33:44:55',
    '192.168.100.200',
  ];
  expect(misses.filter(parseBluetoothAddress)).toEqual([]);
});

test('whatever parses is already in its final spelling', () => {
  const digits = fc.stringMatching(/^[0-9a-fA-F]{1,2}([:\- ]?[0-9a-fA-F]{1,2}){5}$/);
  const property = fc.property(fc.oneof(digits, fc.string({ unit: 'binary' })), (text) => {
    const address = parseBluetoothAddress(text);
    return address === undefined || parseBluetoothAddress(address) === address;
  });
  fc.assert(property, { seed: 3 });
});

test('the config takes ordinary variations, and a bad entry costs only itself', () => {
  const { config, problems } = readConfig({
    bluetooth: { binding: 'DBus', adapter: 1, maxLinks: '7' },
    strips: [
      { address: 721603001122, order: 'grb', gamma: '2,2', family: 'LED LAMP' },
      { name: 'Typo', address: '72:16' },
    ],
    speakers: [{ address: 'c0288d001122', host: '' }],
  });
  expect(config.bluetooth).toEqual({ binding: 'dbus', adapter: 1, maxLinks: 7, idleSeconds: 120 });
  expect(config.strips).toMatchObject([{ address: '72:16:03:00:11:22', order: 'GRB', gamma: 2.2, family: 'led-lamp' }]);
  expect(config.speakers).toEqual([{ address: 'C0:28:8D:00:11:22' }]);
  expect(problems).toEqual([expect.stringContaining('must be a Bluetooth address')]);
});

test('the manual lists every model', () => {
  const manual = readFileSync(new URL('../../docs/bluetooth.md', import.meta.url), 'utf8');
  expect(MODELS.map(titleOf).filter((title) => !manual.includes(`\`${title}\``))).toEqual([]);
});
