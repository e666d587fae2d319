import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { INVALID_ACTION } from '../../dev/simulators/wemo/services.ts';
import { parseAttributes } from '../../src/drivers/wemo/families/attributes.ts';
import { addUp, parseInsightParams } from '../../src/drivers/wemo/families/insight.ts';
import { parseLampList, parseStatusChange } from '../../src/drivers/wemo/families/link-messages.ts';
import { parseHostAddress } from '../../src/support/host-address.ts';
import { parseDescription } from '../../src/transports/upnp/description.ts';
import { UpnpError } from '../../src/transports/upnp/errors.ts';
import { parseEvent } from '../../src/transports/upnp/event-server.ts';
import { envelope, parseReply } from '../../src/transports/upnp/soap.ts';
import { checkAnswer } from '../../src/transports/upnp/ssdp-answer.ts';
import { escapeXml, find, parseXml, toXml } from '../../src/transports/upnp/xml.ts';

const SEEDED = { seed: 7, numRuns: 300 };
const reply = (body: string | Buffer, status = 200) => parseReply('Get', { status, body: Buffer.from(body) });

describe('XML', () => {
  test('any text comes back as it went, and stays text', () => {
    const text = fc.string({ unit: fc.constantFrom(...'<>&"\';#]a1 é😀', '&amp;', '<![CDATA[', '<!DOCTYPE') });
    fc.assert(
      fc.property(text, (value) => {
        expect(reply(envelope('urn:x', 'GetResponse', { value }))).toEqual({ value: value.trim() });
      }),
      SEEDED,
    );
  });

  test('is unescaped once, CDATA not at all, and numbers stay text', () => {
    const root = parseXml('<a>&amp;lt;&#x27;&#233;&nbsp;</a><b><![CDATA[&lt;]]></b><c>007e1</c><d>Tom & Jerry</d>');
    expect(root.children.map(({ text }) => text)).toEqual(["&lt;'é&nbsp;", '&lt;', '007e1', 'Tom & Jerry']);
  });

  test('a raw value is written as it is', () => {
    expect(toXml({ a: { raw: '&lt;b' }, b: '&lt;b', c: undefined })).toBe('<a>&lt;b</a><b>&amp;lt;b</b>');
  });

  test('an element cannot pose as a property of every object', () => {
    expect(() => parseXml('<__proto__><x>1</x></__proto__>')).toThrow(UpnpError);
    expect(find(parseXml('<a/>'), 'constructor')).toBeUndefined();
  });
});

describe('SOAP replies', () => {
  test.each([200, 500])('a fault with status %i keeps its code', (status) => {
    expect(() => reply(INVALID_ACTION, status)).toThrow('The device declined Get (error -1, Invalid Action).');
  });

  test('prefixes, spacing, a byte-order mark and Latin-1 make no difference', () => {
    const xml =
      '<E:Envelope xmlns:E="e">\r\n<E:Body>\n<m:GetResponse xmlns:m="m"> <Name>Küche\n</Name></m:GetResponse></E:Body> </E:Envelope>\r\n';
    for (const body of [xml, `\ufeff${xml}`, Buffer.from(xml, 'latin1')]) {
      expect(reply(body)).toEqual({ Name: 'Küche' });
    }
  });
});

test('whatever a parser is given, it answers or fails with a clear error', () => {
  const tags = [
    'root',
    'device',
    'UDN',
    'deviceType',
    'attribute',
    'name',
    'value',
    'DeviceLists',
    'DeviceList',
    'StateEvent',
    'DeviceID',
    'e:propertyset',
    'e:property',
    's:Envelope',
    's:Body',
    's:Fault',
  ];
  const pieces = [
    ...tags.flatMap((tag) => [`<${tag}>`, `</${tag}>`]),
    '<',
    '>',
    '&#1114112;',
    '&lt;',
    '<![CDATA[',
    ']]>',
    '<!--',
    '<?',
    '"',
    '|',
    '1',
    ':',
    '\0',
  ];
  const parsers = [
    parseDescription,
    parseEvent,
    parseAttributes,
    parseLampList,
    parseStatusChange,
    parseInsightParams,
    parseHostAddress,
    reply,
  ];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 30 }), (text) => {
      for (const parse of parsers) {
        try {
          parse(text);
        } catch (error) {
          expect(error).toBeInstanceOf(UpnpError);
        }
      }
    }),
    SEEDED,
  );
});

test('attributes are read however often they are escaped', () => {
  const plain = '<attribute><value>42.0</value><name>CurrentHumidity</name><prevalue>41</prevalue></attribute>';
  for (const text of [plain, escapeXml(plain), escapeXml(escapeXml(plain))]) {
    expect(parseAttributes(text)).toEqual({ CurrentHumidity: 42 });
  }
});

test('an Insight reading that cannot be true is left out', () => {
  expect(parseInsightParams('1|0|0|-5|0|0|0|4294967295|99999999999999|0|8000')).toEqual({ state: 1 });
});

test('the energy total counts a new day in full, and a slightly stale reading not at all', () => {
  const readings = [1000, 5000, 4990, 6000, 200];
  expect(readings.reduce(addUp, undefined)).toEqual({ total: 6200, today: 200 });
});

describe('an answer to a search', () => {
  const st = 'urn:Belkin:service:basicevent:1';
  const answer = {
    sender: '192.0.2.10',
    st,
    usn: `uuid:Maker-1_0-A:sensor:switch::${st}`,
    location: 'http://192.0.2.10:49153/setup.xml',
  };

  test('keeps the single colons of its UDN', () => {
    expect(checkAnswer(answer, st)).toEqual({
      udn: 'uuid:Maker-1_0-A:sensor:switch',
      endpoint: { host: '192.0.2.10', port: 49153 },
      path: '/setup.xml',
    });
  });

  test.each([
    { location: 'http://192.0.2.11:49153/setup.xml' },
    { location: 'http://192.0.2.10@192.0.2.11/' },
    { location: undefined },
    { st: 'upnp:rootdevice' },
    { usn: '' },
  ])('is ignored with %j', (change) => expect(checkAnswer({ ...answer, ...change }, st)).toBeUndefined());
});
