import type * as FastXmlParser from 'fast-xml-parser';
import { requireCommonJs } from '../../support/package-info.ts';
import { UpnpError } from './errors.ts';

/** Names are without their namespace prefix, and text is unescaped once and trimmed. */
export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  text: string;
  children: XmlElement[];
}

type ParsedNode = Record<string, unknown>;

const MAX_DEPTH = 32;
const MAX_TAGS = 40_000;
const ENTITIES = new Map(Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }));

const { XMLParser } = requireCommonJs('fast-xml-parser') as typeof FastXmlParser;
// Values stay text, since a serial number may look like a number. Entities are left to `unescapeXml`, which knows only
// the predefined ones and so cannot be made to expand anything.
const parser = new XMLParser({
  preserveOrder: true,
  removeNSPrefix: true,
  ignoreAttributes: false,
  attributeNamePrefix: '',
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  cdataPropName: '#cdata',
  jPath: false, // Otherwise a path string is built for every tag, for callbacks that we do not use.
  maxNestedTags: MAX_DEPTH,
});

/** Returns a nameless element whose children are the top-level elements, of which there may be several. */
export function parseXml(text: string): XmlElement {
  if (/<!(DOCTYPE|ENTITY)/i.test(text)) throw new UpnpError('bad-reply', 'The device sent XML that defines entities.');
  if (text.split('<', MAX_TAGS + 1).length > MAX_TAGS) {
    throw new UpnpError('too-large', 'The device sent too much XML.');
  }
  try {
    return toElement('', parser.parse(text) as ParsedNode[]);
  } catch {
    throw new UpnpError('bad-reply', 'The device sent XML that is damaged or nested too deeply.');
  }
}

function toElement(name: string, nodes: ParsedNode[], attributes: unknown = {}): XmlElement {
  const children: XmlElement[] = [];
  let text = '';
  for (const { ':@': nodeAttributes, ...node } of nodes) {
    const [key, content] = Object.entries(node)[0] ?? ['#text', ''];
    if (key === '#text') text += unescapeXml(String(content));
    else if (key === '#cdata') text += (content as { '#text'?: string }[])[0]?.['#text'] ?? '';
    else children.push(toElement(key, content as ParsedNode[], nodeAttributes));
  }
  return { name, attributes: attributes as XmlElement['attributes'], text: text.trim(), children };
}

/** The elements at the end of a path of names, such as `findAll(root, 'serviceList', 'service')`. */
export function findAll(parent: XmlElement, ...path: string[]): XmlElement[] {
  return path.reduce(
    (elements, name) => elements.flatMap(({ children }) => children.filter((child) => child.name === name)),
    [parent],
  );
}

export function find(parent: XmlElement, ...path: string[]): XmlElement | undefined {
  return findAll(parent, ...path)[0];
}

/** The texts of an element's children, by name. */
export type Fields = Record<string, string | undefined>;

export function fieldsOf({ children }: Pick<XmlElement, 'children'>): Fields {
  return Object.fromEntries(children.map(({ name, text }) => [name, text]));
}

export function escapeXml(text: string): string {
  return text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;').replaceAll('"', '&quot;');
}

export function unescapeXml(text: string): string {
  return text.replace(/&(#x[\da-f]{1,6}|#\d{1,7}|[a-z]{2,4});/gi, (whole, entity: string) => {
    if (!entity.startsWith('#')) return ENTITIES.get(entity) ?? whole;
    const codePoint = Number(`0${entity.slice(1)}`);
    return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : whole;
  });
}

/** A value that is XML already, to be written exactly as it is. */
export interface RawXml {
  raw: string;
}

export type XmlValues = Record<string, string | number | RawXml | undefined>;

/** One element per key, in order. Undefined values are left out. */
export function toXml(values: XmlValues): string {
  return Object.entries(values)
    .map(([name, value]) => {
      if (value === undefined) return '';
      return `<${name}>${typeof value === 'object' ? value.raw : escapeXml(String(value))}</${name}>`;
    })
    .join('');
}
