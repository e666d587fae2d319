import { WriteError } from '../../../devices/write-error.ts';
import { type Fields, fieldsOf, findAll, parseXml, toXml, unescapeXml } from '../../../transports/upnp/xml.ts';
import type { CommandSender } from '../command-sender.ts';
import type { Values } from '../family.ts';
import type { WemoLink } from '../link.ts';
import { insistOn, numberOf } from '../values.ts';

const MAX_ESCAPINGS = 3;

/** A run of `<attribute>` elements with no root. Replies escape it twice; events may hold only some attributes. */
export function parseAttributes(text = ''): Values {
  let xml = text;
  for (let round = 0; round < MAX_ESCAPINGS && !xml.includes('<'); round++) xml = unescapeXml(xml);
  const attributes = findAll(parseXml(xml), 'attribute').map(fieldsOf);
  return Object.fromEntries(attributes.map(({ name = '', value }) => [name, numberOf(value)]));
}

/** The state of a Maker or a Holmes or Mr. Coffee appliance, whose `BinaryState` is always 0. */
export class Attributes {
  private readonly link: WemoLink;
  private readonly names: readonly [main: string, ...others: string[]];

  /** Only the named attributes are kept, and a reading must have the first. */
  constructor(link: WemoLink, names: Attributes['names']) {
    this.link = link;
    this.names = names;
  }

  readonly hear = ({ attributeList }: Fields): Values => {
    const all = parseAttributes(attributeList);
    return Object.fromEntries(this.names.map((name) => [name, all[name]]));
  };

  readonly read = async (signal?: AbortSignal): Promise<Values> => {
    const reply = await this.link.call('deviceevent', 'GetAttributes', {}, { repeatable: true, signal });
    return insistOn(this.names[0], this.hear(reply));
  };

  /** The reply has no state, so the state is read back. Rejects if the main attribute did not change as asked. */
  async write(values: Values, sender: CommandSender): Promise<Values> {
    const attributeList = Object.entries(values)
      .map(([name, value]) => (value === undefined ? '' : `<attribute>${toXml({ name, value })}</attribute>`))
      .join('');
    if (attributeList === '') return {};
    await sender.send('deviceevent', 'SetAttributes', { attributeList });
    sender.needTimeToRead();
    const after = await this.read(sender.signal);
    const [main] = this.names;
    if (values[main] !== undefined && after[main] !== values[main]) {
      throw new WriteError('refused', 'The appliance did not take the command; check its own panel.');
    }
    return after;
  }
}
