import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { chooseSource } from '../../src/transports/bluetooth/source-choice.ts';
import { readAdvertisement } from '../../src/transports/esphome/advertisements.ts';
import { FrameError, Framing, handshakeFrame, plainFrame, sealedFrame } from '../../src/transports/esphome/frames.ts';
import { addressNumber } from '../../src/transports/esphome/messages.ts';
import { Handshake, parseKey } from '../../src/transports/esphome/noise.ts';
import { encodeBody, Fields } from '../../src/transports/esphome/protobuf.ts';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const join = (...parts: (string | Buffer)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const faultOf = (framing: Framing, bytes: Buffer) => {
  try {
    return [...framing.decode(bytes)];
  } catch (error) {
    return error instanceof FrameError ? error.fault : error;
  }
};

const KEY = Buffer.from(Array.from({ length: 32 }, (_, at) => at));
const MESSAGE_1 = '7b4e909bbe7ffe44c465a220037d608ee35897d31ef972f07f74892cb0f73f13 d1bc1a38b6793685dc7e2ffdf8ea0933';
const MESSAGE_2 = '0faa684ed28867b97f4a6a2dee5df8ce974e76b7018e3f22a1c4cf2678570f20 7336b95933b321b1ae86673f689f5c9f';
const GREETING = join(hex('01000d 01'), 'servicetest\0');
const PING = { type: 7, body: Buffer.of() };

function established() {
  const framing = new Framing(KEY, Buffer.alloc(32, 0x11));
  const proxy = new Handshake(KEY, Buffer.alloc(32, 0x22));
  proxy.read(framing.opening().subarray(7));
  expect([...framing.decode(join(GREETING, handshakeFrame(Buffer.of(0), proxy.write())))]).toEqual([]);
  return { framing, cipher: proxy.split().toClient };
}

describe('vectors', () => {
  test("a hello answer and a request for the time, from aioesphomeapi's tests", () => {
    const [version, name] = ['m5stackatomproxy (esphome v2023.1.0-dev)', 'm5stackatomproxy'];
    const frames = [
      ...new Framing().decode(join(hex('004002 0801 1007 1a28'), version, hex('2210'), name, hex('000024'))),
    ];
    expect(frames.map(({ type }) => type)).toEqual([2, 36]);
    const hello = new Fields(frames[0]!.body);
    expect([hello.number(1), hello.number(2), hello.bytes(4).toString()]).toEqual([1, 7, name]);
  });

  test('a handshake and its first frames, made with dissononce', () => {
    const framing = new Framing(KEY, Buffer.alloc(32, 0x11));
    expect(framing.opening()).toEqual(hex(`010000 010031 00 ${MESSAGE_1}`));
    expect([...framing.decode(join(GREETING, hex(`010031 00 ${MESSAGE_2}`)))]).toEqual([]);
    expect(framing.encode(PING)).toEqual(hex('010014 082a88d4457b72646ca1ef304be34f8ffac1f659'));
    expect(framing.encode(PING)).toEqual(hex('010014 431e3a2be0271e101ee745e7fe892b0d3c3923a5'));
    const answer = hex('010014 d9423bf48bdea62bb10bbd87a7fb5ecc26721050');
    expect([...framing.decode(answer)]).toEqual([{ type: 8, body: Buffer.of() }]);
    expect(faultOf(framing, answer)).toBe('garbled');
  });

  test("the proxy's side of a handshake", () => {
    const proxy = new Handshake(KEY, Buffer.alloc(32, 0x22));
    proxy.read(hex(MESSAGE_1));
    expect(proxy.write()).toEqual(hex(MESSAGE_2));
    const recorded = hex(
      '1ed7f7bb0b74085418258ed5928931bc36ade7cf06937fcff089044d4ab14264 3f1b2c9935bb77696f23d930836737a4',
    );
    expect(() => new Handshake(parseKey('QRTIErOb/fcE9Ukd/5qA3RGYMn0Y+p06U58SCtOXvPc=')!).read(recorded)).not.toThrow();
    expect(() => new Handshake(KEY).read(recorded)).toThrow();
  });

  test('each mistake with a key', () => {
    expect(faultOf(new Framing(KEY), join(GREETING, hex('010016 01'), 'Handshake MAC failure'))).toBe('wrong-key');
    expect(faultOf(new Framing(), join(hex('010013 01'), 'Bad indicator byte'))).toBe('needs-key');
    expect(faultOf(new Framing(KEY), join(hex('00'), 'Bad indicator byte'))).toBe('has-no-key');
    expect(faultOf(established().framing, plainFrame(PING))).toBe('garbled');
  });

  test("bodies made with Google's protobuf", () => {
    const address = addressNumber('F2:16:03:00:11:22');
    expect(encodeBody({ 1: address, 2: 5, 3: true, 4: 1 })).toEqual(hex('08a2a28098e0c23c 1005 1801 2001'));
    const red = encodeBody({ 1: address, 2: 9, 3: false, 4: hex('56ff000000f0aa') });
    expect(red).toEqual(hex('08a2a28098e0c23c 1009 2207 56ff000000f0aa'));
    const [heard] = new Fields(hex('0a11 08a2a28098e0c23c 106d 1801 2203 020106')).nested(1);
    expect(readAdvertisement(heard!, true)).toMatchObject({ address: 'F2:16:03:00:11:22', rssi: -55, addressType: 1 });
    expect(new Fields(hex('08a2a28098e0c23c 1009 18ffffffffffffffffff01')).number(3)).toBe(-1);
  });
});

test('an advertisement is read up to a length of 0', () => {
  const data = hex('0503 2718 f0ff  0516 2818 aabb  04ff 0300 01  0409 454c4b  00  0209 58');
  expect(readAdvertisement(new Fields(encodeBody({ 4: data })), true)).toMatchObject({
    name: 'ELK',
    serviceUuids: ['1827', 'fff0'],
    serviceData: [{ uuid: '1828', data: hex('aabb') }],
    manufacturerData: hex('030001'),
  });
});

test('a key is read as it may be pasted, and nothing else is taken for one', () => {
  const text = KEY.toString('base64');
  for (const typed of [text, ` "${text}"\n`, `key: ${text}`, text.slice(0, -1)]) expect(parseKey(typed)).toEqual(KEY);
  for (const typed of [' ', text.slice(2), KEY.toString('hex'), '!secret api_key']) {
    expect(parseKey(typed)).toBeUndefined();
  }
});

describe('the frame parser', () => {
  const settings = { seed: 6053, numRuns: 150 };
  const bytes = (maxLength: number) => fc.uint8Array({ maxLength, size: 'max' }).map((each) => Buffer.from(each));
  const frames = fc.array(fc.record({ type: fc.nat(300), body: bytes(300) }), { maxLength: 6 });

  test('gives the same frames however the stream is cut', () => {
    const property = fc.property(frames, fc.integer({ min: 1, max: 200 }), fc.boolean(), (sent, size, encrypted) => {
      const { framing, cipher } = encrypted ? established() : { framing: new Framing(), cipher: undefined };
      const stream = Buffer.concat(sent.map((frame) => (cipher ? sealedFrame(cipher, frame) : plainFrame(frame))));
      const received = [];
      for (let at = 0; at < stream.length; at += size) received.push(...framing.decode(stream.subarray(at, at + size)));
      const spelt = (list: typeof sent) => list.map(({ type, body }) => `${type} ${body.toString('hex')}`);
      expect(spelt(received as typeof sent)).toEqual(spelt(sent));
    });
    fc.assert(property, settings);
  });

  test('answers any bytes with frames or a named fault', () => {
    const property = fc.property(fc.nat(2), bytes(80), (first, rest) => {
      for (const framing of [new Framing(), new Framing(KEY), established().framing]) {
        const outcome = faultOf(framing, join(Buffer.of(first, 0), rest));
        expect(Array.isArray(outcome) || typeof outcome === 'string').toBe(true);
      }
      expect(readAdvertisement(new Fields(encodeBody({ 4: rest })), true).address).toBe('00:00:00:00:00:00');
    });
    fc.assert(property, settings);
  });

  test('refuses an oversized frame before its body comes', () => {
    expect(faultOf(new Framing(), hex('00 808004'))).toBe('garbled');
    expect(faultOf(new Framing(), hex('00 808080'))).toBe('garbled');
  });
});

test.each([
  ['the stronger', {}, -66, 'near'],
  ['the stronger after one failure', { failures: 1 }, -66, 'near'],
  ['the runner-up after two failures', { failures: 2 }, -90, 'far'],
  ['the runner-up during a connect', { connecting: 1 }, -66, 'far'],
  ['a much stronger source during a connect', { connecting: 1 }, -90, 'near'],
  ['the one with room', { freeSlots: 0 }, -90, 'far'],
])('a connect takes %s', (_, near, farRssi, chosen) => {
  const idle = { freeSlots: 3, connecting: 0, failures: 0 };
  const sources = [
    { ...idle, name: 'far', rssi: farRssi },
    { ...idle, name: 'near', rssi: -60, ...near },
  ];
  expect(chooseSource(sources)?.name).toBe(chosen);
});
