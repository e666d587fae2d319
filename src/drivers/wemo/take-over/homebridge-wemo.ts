import type { Preferences } from '../../../devices/preferences.ts';
import { isEmpty, without } from '../../../devices/state.ts';
import type { Arrival, Belongings, Block, FormerPlugin, OldAccessory } from '../../../move/former-plugin.ts';
import { hasCharacteristic, serviceOf, typeOf } from '../../../move/old-accessory.ts';
import { flagIn, numberIn, recordIn, recordsIn, textIn } from '../../../support/loose-values.ts';
import { clamp } from '../../../support/numbers.ts';
import { MILLIWATT_MINUTES_PER_KWH, WHITES } from '../families/appliance-facts.ts';
import { wemoIdOf } from '../wemo-id.ts';
import { arrivalAt, type Guess, guessFrom, hostEntry, modelIn } from './first-guess.ts';

// An accessory's context has `udn`, `serialNumber`, `ipAddress` and `port`. For a bulb or a group the UDN is the Link's,
// and the serial number is the bulb's Zigbee address or the group's number. Per-device settings are in these lists.
const LISTS = ['wemoOutlets', 'wemoInsights', 'wemoLights', 'wemoLinks', 'wemoMotions', 'makerTypes', 'wemoOthers'];

const WITHOUT_EQUIVALENT = {
  adaptiveLightingShift: 'The shift of Adaptive Lighting',
  showTodayTC: "Today's energy in place of the total",
  outletInUseTrue: '"In use" at all times',
};

export const homebridgeWemo: FormerPlugin = {
  name: 'homebridge-wemo',
  alias: 'Wemo',
  // The Link itself is cached without being registered.
  isLitter: ({ context }) => recordIn(context).hidden === true && 'udn' in recordIn(context),
  arrivalOf,
  belongings: ({ blocks: [block] }) => belongingsOf(block),
};

function arrivalOf(old: OldAccessory, [block = {}]: Block[]): Arrival {
  const { context, name } = old;
  const [udn, serial = ''] = [textIn(context.udn), textIn(context.serialNumber)];
  if (udn === undefined) return { id: `wemo-${old.uuid}`, problem: 'Its cache entry names no device.' };
  const isLamp = modelIn(udn) === 'bridge';
  const lampId = /^[\da-f]{16}$/i.test(serial) ? wemoIdOf(serial) : `${wemoIdOf(udn)}-${serial}`;
  const lamp = isLamp ? { id: lampId, serial } : undefined;
  const guess = isLamp ? lampGuess(old) : unitGuess(old, udn);
  const arrival = arrivalAt({ name, udn, host: context.ipAddress, port: context.port, lamp }, guess);

  const entry = entriesOf(block).find((each) => serialOf(each) === serial.toUpperCase()) ?? {};
  const maker = makerSettings(arrival.id, entry, guess.kind === 'garage');
  return {
    ...arrival,
    preferences: without({
      ...preferencesOf(entry, block),
      name: guess.kind === 'purifier' && textIn(entry.label) ? arrival.descriptor?.name : undefined,
      showAs: guess.kind === 'outlet' && serviceOf(old, 'Switch') ? ('switch' as const) : undefined,
    }),
    tally: tallyOf(old),
    safeguards: guess.kind === 'garage' ? { wemo: { makers: maker } } : undefined,
  };
}

function tallyOf(old: OldAccessory): unknown {
  // Without a sensor, the last target is all that tells where a door is.
  const target = serviceOf(old, 'GarageDoorOpener')?.values.get(typeOf('TargetDoorState'));
  if (target !== undefined) return { doorTarget: target === 0 ? 'open' : 'closed' };
  // The characteristic will not do: with `showTodayTC` it holds the day's figure.
  const [total, today = 0] = [numberIn(old.context.cacheTotalTC), numberIn(old.context.cacheLastTC)];
  if (total === undefined) return undefined;
  return { total: total * MILLIWATT_MINUTES_PER_KWH, today: today * MILLIWATT_MINUTES_PER_KWH };
}

function unitGuess(old: OldAccessory, udn: string): Guess {
  if (serviceOf(old, 'GarageDoorOpener')) return { kind: 'garage', capabilities: { door: true } };
  const { kind, capabilities } = guessFrom(udn);
  return { kind, capabilities: serviceOf(old, 'ContactSensor') ? { ...capabilities, contact: true } : capabilities };
}

function lampGuess(old: OldAccessory): Guess {
  return {
    kind: 'light',
    capabilities: {
      power: true,
      ...(hasCharacteristic(old, 'Brightness') && { brightness: true }),
      ...(hasCharacteristic(old, 'Hue') && { color: true }),
      ...(hasCharacteristic(old, 'ColorTemperature') && { whiteTemperature: WHITES }),
    },
  };
}

function entriesOf(block: Block): Block[] {
  return LISTS.flatMap((list) => recordsIn(block[list])).filter((entry) => serialOf(entry) !== '');
}

function serialOf({ serialNumber }: Block): string {
  return (textIn(serialNumber) ?? '').replace(/[\s'"]/g, '').toUpperCase();
}

function clampedIn(value: unknown, min: number, max: number, scale = 1): number | undefined {
  const number = numberIn(value);
  return number === undefined ? undefined : clamp(number / scale, min, max);
}

function preferencesOf(entry: Block, block: Block): Preferences {
  return without({
    noEvents: entry.listenerType === 'http' || flagIn(block.disableUPNP) ? true : undefined,
    motionHoldSeconds: clampedIn(entry.noMotionTimer, 0, 3600),
    // It was sent to the bulb as it stood, and a bulb counts in tenths of a second.
    fadeSeconds: clampedIn(entry.transitionTime, 0, 60, 10),
  });
}

function makerSettings(id: string, entry: Block, isDoor: boolean): Block[] {
  // homebridge-wemo ignores `reversePolarity` on a door. Here a left-over value would show a shut door as open.
  if (isDoor) return [{ id, garageDoor: true, travelSeconds: clampedIn(entry.makerTimer, 1, 300) ?? 20 }];
  return flagIn(entry.reversePolarity) ? [{ id, invertSensor: true }] : [];
}

function belongingsOf(block: Block | undefined): Belongings {
  const carries = [
    "Addresses, garage doors, how each plug is shown, the energy total of each Insight, and Eve's graphs.",
  ];
  const leaves = [
    "Bulbs inside a group had no accessory, and are new to Home. Eve's count of door openings starts again.",
  ];
  if (!block) {
    const lost = 'The old settings are in neither config.json nor a backup of it';
    return { carries, leaves: [`${lost}: set hidden devices, times and inverted sensors again.`, ...leaves] };
  }
  const entries = entriesOf(block);
  const client = recordIn(block.wemoClient);
  const callback = parseCallback(client.callback_url);
  const ignored = entries.filter(({ ignoreDevice }) => flagIn(ignoreDevice));
  const wemo = {
    discovery: block.mode === 'manual' ? false : undefined,
    hosts: entries.filter((entry) => !ignored.includes(entry)).flatMap(({ manualIP }) => hostEntry(manualIP)),
    makers: recordsIn(block.makerTypes)
      .filter((entry) => entries.includes(entry))
      .flatMap((entry) => makerSettings(wemoIdOf(serialOf(entry)), entry, entry.makerType === 'garageDoor')),
    pollSeconds: clampedIn(block.pollingInterval, 1, 20),
    callbackAddress: callback.address,
    callbackPort: clampedIn(client.port, 0, 65_535) ?? callback.port,
  };
  const hasKey = (key: string): boolean => entries.some((entry) => entry[key] && flagIn(entry[key]) !== false);
  const unmatched = [
    ...Object.entries(WITHOUT_EQUIVALENT).flatMap(([key, title]) => (hasKey(key) ? `${title} (${key}).` : [])),
    ...(block.mode === 'semi' ? ['Using only the listed devices (mode "semi"): hide the others in Hearth.'] : []),
    ...(isEmpty(recordIn(client.discover_opts)) && !client.listen_interface
      ? []
      : ['The choice of network interface.']),
    ...(recordsIn(block.wemoLinks).some((entry) => ignored.includes(entry))
      ? ['An ignored Link does not hide its bulbs; hide each in Hearth.']
      : []),
  ];
  return {
    settings: { wemo },
    preferences: Object.fromEntries(ignored.map((entry) => [wemoIdOf(serialOf(entry)), { hide: true }])),
    carries: [...carries, 'Hidden devices, door and motion times, inverted sensors, fade times and polling.'],
    leaves: [...unmatched, ...leaves],
  };
}

function parseCallback(url: unknown): { address?: string; port?: number } {
  const [, address, port] = /^(?:http:\/\/)?(\d+(?:\.\d+){3})(?::(\d+))?/.exec(textIn(url) ?? '') ?? [];
  return { address, port: numberIn(port) };
}
