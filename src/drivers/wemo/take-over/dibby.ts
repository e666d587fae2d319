import path from 'node:path';
import type { Arrival, Belongings, Block, FormerPlugin, OldAccessory } from '../../../move/former-plugin.ts';
import { jsonIn, numberIn, recordIn, recordsIn, textIn, textOfFile } from '../../../support/loose-values.ts';
import { clamp } from '../../../support/numbers.ts';
import { count } from '../../../support/text.ts';
import { arrivalAt, guessFrom, hostEntry, modelIn } from './first-guess.ts';

// Every device is one Switch, with `host`, `port` and `udn` in `context.device`. Rules and coordinates are in
// `dibby-wemo.json`, in Homebridge's storage folder, and its previous content is in a `.bak`.

export const dibby: FormerPlugin = { name: 'homebridge-dibby-wemo', alias: 'DibbyWemo', arrivalOf, belongings };

interface RulesReport {
  entries: { name: string; status: string; notes: string[] }[];
}

function arrivalOf({ context, name, uuid }: OldAccessory): Arrival {
  const { udn: typed, host, port } = recordIn(context.device);
  const udn = textIn(typed) ?? '';
  const id = `dibby-${uuid.slice(0, 8)}`;
  const dead = (why: string): Arrival => ({ id, problem: `${why} Remove its switch with "hearth forget ${id}".` });
  // For a manual device that never answered, the "UDN" is its address.
  if (modelIn(udn) === '') return dead('This address never answered Dibby.');
  if (modelIn(udn) === 'bridge') {
    const link = dead('A Link has nothing to switch; Hearth shows its bulbs.');
    return { ...link, safeguards: { wemo: { hosts: hostEntry(host, port) } } };
  }
  const guess = guessFrom(udn);
  const preferences = guess.kind === 'outlet' ? { showAs: 'switch' as const } : {};
  return { ...arrivalAt({ name, udn, host, port }, guess), preferences };
}

function belongings({ blocks: [block = {}], storagePath }: { blocks: Block[]; storagePath: string }): Belongings {
  const file = path.join(storagePath, 'dibby-wemo.json');
  const texts = [file, `${file}.bak`].map(textOfFile);
  const text = texts.find((each) => jsonIn(each) !== undefined) ?? texts[0];
  const store = jsonIn(text);
  const { location, dwmRules } = recordIn(store);
  const [latitude, longitude] = [numberIn(recordIn(location).lat), numberIn(recordIn(location).lng)];
  // Dibby takes a coordinate of 0 for none.
  const place = latitude && longitude ? { latitude, longitude } : undefined;
  const poll = numberIn(block.pollInterval);
  // The importer says what is wrong with a damaged file.
  const hasRules = text !== undefined && (store === undefined || recordsIn(dwmRules).length > 0);
  const rules = { title: 'The rules', method: 'rules.import', params: (): unknown => ({ text }), describe };
  return {
    settings: {
      location: place,
      wemo: {
        hosts: recordsIn(block.manualDevices).flatMap(({ host, port }) => hostEntry(host, port)),
        pollSeconds: poll && clamp(poll, 1, 20),
      },
    },
    imports: hasRules ? [rules] : [],
    carries: [
      'Addresses. Each device keeps its switch, beside what Hearth adds.',
      ...(place ? ['The location.'] : []),
      ...(hasRules ? ['The rules, once Dibby is off, so that none fires twice.'] : []),
    ],
    leaves: ['A Maker was a switch, and stays one. If it works a garage door, say so under "wemo.makers".'],
  };
}

function describe({ entries }: RulesReport): string[] {
  const imported = entries.filter(({ status }) => status !== 'left-out');
  const noted = entries.filter(({ status, notes }) => status !== 'duplicate' && notes.length > 0);
  return [
    `${count(imported.length, 'rule')} of ${entries.length} imported.`,
    ...noted.map(
      ({ name, status, notes }) => `"${name}"${status === 'left-out' ? ' is left out' : ''}: ${notes.join(' ')}`,
    ),
  ];
}
