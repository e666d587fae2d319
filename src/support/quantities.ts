import { parseCoordinate } from './coordinates.ts';
import { LENGTH_EXAMPLES, parseLength } from './lengths.ts';
import { parseDecimal, parseNumber, plainText } from './numbers.ts';

/** How one kind of number is typed. */
export interface Quantity {
  /** The keys that hold it. Hearth's keys say their unit, as `idleSeconds` does. */
  keys: RegExp;
  parse: (text: string) => number | undefined;
  /** Completes "must be". */
  wanted: string;
}

type Units = [suffix: RegExp, convert?: (value: number) => number][];

const WATTS: Units = [[/(kw|kilowatts?)$/, (value) => value * 1000], [/(w|watts?)$/]];
const PERCENT: Units = [[/(%|per ?cent)$/]];
const CELSIUS: Units = [[/°? ?f$/, (value) => Math.round((value - 32) / 0.18) / 10], [/(°? ?c|°)$/]];
const OTHERS: Units = [[/(lx|lux|kwh)$/]];

function withUnits(units: Units): Quantity['parse'] {
  return (text) => {
    const plain = plainText(text);
    const [suffix, convert] = units.find(([pattern]) => pattern.test(plain)) ?? [];
    const value = parseNumber(suffix ? plain.replace(suffix, '') : plain);
    return value !== undefined && convert ? Number(convert(value).toFixed(6)) : value;
  };
}

function parseMinutes(text: string): number | undefined {
  const seconds = parseLength(text, 'minutes');
  return seconds === undefined ? undefined : seconds / 60;
}

export const QUANTITIES = {
  seconds: {
    keys: /seconds$/i,
    parse: (text) => parseNumber(text) ?? parseLength(text, 'seconds'),
    wanted: `a number of seconds, or a length such as ${LENGTH_EXAMPLES}`,
  },
  minutes: {
    keys: /minutes(\.min|\.max)?$/i,
    parse: (text) => parseNumber(text) ?? parseMinutes(text),
    wanted: `a number of minutes, or a length such as ${LENGTH_EXAMPLES}`,
  },
  watts: { keys: /watts$/i, parse: withUnits(WATTS), wanted: 'a number of watts, such as 1500 or 1.5 kW' },
  percent: {
    keys: /(brightness|saturation|humidity|percent|speed|filterLife)$/i,
    parse: withUnits(PERCENT),
    wanted: 'a number, such as 50 or 50%',
  },
  kelvin: { keys: /kelvin$/i, parse: withUnits([[/(°? ?k|kelvin)$/]]), wanted: 'a number of kelvin, such as 2700' },
  celsius: { keys: /celsius$/i, parse: withUnits(CELSIUS), wanted: 'a temperature, such as 21.5 or 70 °F' },
  degrees: { keys: /hue$/i, parse: withUnits([[/(°|deg|degrees)$/]]), wanted: 'a number of degrees' },
  latitude: {
    keys: /latitude$/,
    parse: (text) => parseCoordinate(text, 'latitude'),
    wanted: 'a number of degrees north or south, such as 52.52 or 33.9° S',
  },
  longitude: {
    keys: /longitude$/,
    parse: (text) => parseCoordinate(text, 'longitude'),
    wanted: 'a number of degrees east or west, such as 13.4 or 0.12° W',
  },
  price: { keys: /pricePerKwh$/, parse: parseDecimal, wanted: 'a number, such as 0.28' },
  /** A level of whichever reading the rule names. */
  level: {
    keys: /(^|\.)(level|above|below)$/,
    parse: withUnits([...OTHERS, ...WATTS, ...PERCENT, ...CELSIUS]),
    wanted: 'a number, such as 1500 or 2.5',
  },
  plain: { keys: /$/, parse: parseNumber, wanted: 'a number' },
} satisfies Record<string, Quantity>;

/** `path` is a key, or a path that ends in one. */
export function quantityAt(path: string): Quantity {
  return Object.values<Quantity>(QUANTITIES).find(({ keys }) => keys.test(path)) ?? QUANTITIES.plain;
}
