// Godox's mesh lights by "radio id", the number in their advertisements. The facts are from the Godox app's product
// catalogue, as published by the ha-godox-mesh project; none was tried on a light. No column follows from another, a
// high id is not always a newer light, and three names have two ids.

/** Older lights take effects in the frame `f3`, newer ones in `f7`. */
export type Generation = 'older' | 'newer';

export interface EffectSet {
  generation: Generation;
  /** The effects' numbers in that generation's frame. */
  numbers: readonly number[];
  /** How many speeds an older effect has, where that is not three. */
  speeds?: Readonly<Record<number, number>>;
}

const span = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, n) => first + n);
const older = (numbers: number[], speeds?: EffectSet['speeds']): EffectSet => ({
  generation: 'older',
  numbers,
  speeds,
});
const newer = (numbers: number[]): EffectSet => ({ generation: 'newer', numbers });
const ONE_SPEED = { 4: 1, 5: 1, 6: 1, 7: 1, 8: 1 };

export const OLDER = {
  none: older([]),
  tube: older(span(0, 13), { 12: 2, 13: 1 }),
  tubeNoMusic: older([...span(0, 11), 13], { 13: 1 }),
  lamp: older([1, ...span(3, 8)]),
  lampFewSpeeds: older([1, ...span(3, 8)], ONE_SPEED),
  lampTwoSpeeds: older([1, ...span(3, 8)], { 1: 2, 3: 2, ...ONE_SPEED }),
  lampSos: older([1, ...span(3, 8), 13], { 13: 1 }),
  lampStrong: older([1, ...span(3, 8), 14], { 14: 1 }),
  daylight: older([1, 3, 4, 5]),
  daylightFewSpeeds: older([1, 3, 4, 5], ONE_SPEED),
  daylightSos: older([1, 3, 4, 5, 13], { 13: 1 }),
};

export const NEWER = {
  none: newer([]),
  all: newer(span(0, 19)),
  tube: newer(span(0, 16)),
  color: newer(span(0, 13)),
  white: newer([...span(0, 9), 11]),
  pixel: newer([...span(0, 13), 18, 19]),
  music: newer([...span(0, 13), 17]),
  daylight: newer([0, 1, 3, 4, 8, 9, 11]),
};

/** `power`: no frame for a look is known. `color`: hue and saturation. The last two add RGBW, in the frame named. */
type Modes = 'power' | 'white' | 'color' | 'rgbw-f2' | 'rgbw-f9';

/** The white range is in Kelvin: 0 for no white mode, and equal ends for brightness alone. */
type Row = [Modes, minKelvin: number, maxKelvin: number, EffectSet, names: Record<number, string>];

// prettier-ignore
export const CATALOGUE: readonly Row[] = [
  ['color', 0, 0, OLDER.tube, { 0x07: 'CL10' }],
  ['power', 0, 0, OLDER.none, { 0x25: 'RF1' }],
  ['rgbw-f2', 1800, 10000, OLDER.tubeNoMusic, { 0x2f: 'WT40R', 0x30: 'WT25R', 0x32: 'WT60R' }],
  ['rgbw-f2', 2500, 8500, OLDER.tube, { 0x04: 'LD75R', 0x05: 'LD150R', 0x06: 'LD150RS', 0x17: 'C5R' }],
  ['rgbw-f2', 2700, 6500, OLDER.tube, { 0x01: 'TL60', 0x18: 'TL120', 0x19: 'TL180' }],
  ['rgbw-f2', 2700, 6500, OLDER.tubeNoMusic, { 0x02: 'TL30' }],
  ['rgbw-f2', 2800, 6500, OLDER.tubeNoMusic, { 0x03: 'SZ150R' }],
  ['white', 2700, 8500, OLDER.lampStrong, { 0x11: 'WL8P' }],
  ['white', 2800, 6500, OLDER.lamp, { 0x10: 'ML60Bi', 0x12: 'ML30Bi', 0x1c: 'M200Bi', 0x1d: 'UL150IIBi',
    0x1e: 'M300Bi', 0x20: 'M600Bi' }],
  ['white', 2800, 6500, OLDER.lampFewSpeeds, { 0x0f: 'SL100Bi', 0x15: 'S60Bi', 0x16: 'UL60Bi', 0x22: 'LA150Bi',
    0x24: 'LA200Bi', 0x3a: 'SL60IIBi', 0x70: 'DL150Bi', 0x72: 'DL200Bi' }],
  ['white', 2800, 6500, OLDER.lampTwoSpeeds, { 0x35: 'SL300IIBi', 0x3e: 'SL150IIIBi', 0x3f: 'SL200IIIBi',
    0x40: 'SL300IIIBi' }],
  ['white', 2800, 6500, OLDER.lampSos, { 0x08: 'SZ200Bi' }],
  ['white', 2800, 6500, OLDER.none, { 0x09: 'ES45', 0x1f: 'ES30' }],
  ['white', 3200, 5600, OLDER.none, { 0x5b: 'P200Bi', 0x61: 'F7-120Bi', 0x6b: 'P120Bi' }],
  ['white', 5600, 5600, OLDER.daylightSos, { 0x0c: 'WL4B', 0x2e: 'WT40D', 0x31: 'WT25D', 0x33: 'WT60D' }],
  ['white', 5600, 5600, OLDER.daylight, { 0x0a: 'M600D', 0x14: 'M300D', 0x1a: 'M200D', 0x1b: 'UL150II' }],
  ['white', 5600, 5600, OLDER.daylightFewSpeeds, { 0x0b: 'UL60', 0x0d: 'S60', 0x0e: 'SL100D', 0x13: 'ML30',
    0x21: 'LA150D', 0x23: 'LA200D', 0x34: 'SL300II', 0x36: 'VL300II', 0x37: 'VL200II', 0x38: 'VL150II',
    0x39: 'SL60IID', 0x3b: 'SL150III', 0x3c: 'SL200III', 0x3d: 'SL300III' }],
  ['white', 5600, 5600, OLDER.none, { 0x62: 'F7-120D', 0x6c: 'P120D' }],
  ['color', 1800, 10000, NEWER.color, { 0x89: 'MA5R', 0xa1: 'C30R', 0xa9: 'MA5R Plus' }],
  ['color', 2800, 6500, NEWER.color, { 0xca: 'LF40R' }],
  ['power', 0, 0, NEWER.none, { 0xcf: 'LT1' }],
  ['rgbw-f2', 2000, 10000, NEWER.tube, { 0x2a: 'TP2R', 0x2b: 'TP4R', 0x45: 'TP8R', 0x58: 'TPC2R', 0x59: 'TPC4R',
    0x5a: 'TPC8R' }],
  ['rgbw-f2', 2000, 10000, NEWER.color, { 0x46: 'C7R', 0x47: 'C10R' }],
  ['rgbw-f2', 2500, 8500, NEWER.color, { 0x5f: 'LC500R Mini' }],
  ['rgbw-f2', 2500, 8500, NEWER.music, { 0x64: 'LC1000R' }],
  ['rgbw-f2', 2500, 10000, NEWER.color, { 0x43: 'LDX50R', 0x44: 'LDX100R', 0x49: 'FH50R', 0x4a: 'SZ300R',
    0x5c: 'SL150R', 0x5d: 'SL300R' }],
  ['rgbw-f9', 1800, 10000, NEWER.color, { 0x60: 'M600R', 0x69: 'P600R Hard', 0x6d: 'P1200R Hard', 0x73: 'MG1200R',
    0x74: 'LA300R', 0x75: 'LA150R', 0x77: 'F800R', 0x78: 'MS60R', 0x7d: 'LP400R', 0x7e: 'LP600R', 0x7f: 'LP1200R',
    0x81: 'F400R', 0x82: 'F200R', 0x83: 'F100R', 0x85: 'LA200R', 0x86: 'F200SR', 0x88: 'MG2400R', 0x8a: 'RS60R',
    0x8c: 'M300R', 0x8d: 'P1200R Hard Pro', 0x8e: 'ML60R', 0x8f: 'ML100R', 0x90: 'ML150 RF', 0x94: 'LA600R',
    0x96: 'FL-D200', 0x99: 'P600R Hard Pro', 0x9a: 'AM1600R', 0xa2: 'F7-300R', 0xa3: 'SL300R', 0xa7: 'ML40R',
    0xb4: 'RS100R', 0xb5: 'SL300 RF', 0xb6: 'SL200 RF', 0xb7: 'SL150 RF', 0xbc: 'OP120R', 0xbd: 'OP200R',
    0xc1: 'PL600 RF', 0xc2: 'MG4KR', 0xc3: 'PL1200 RF', 0xc5: 'LE300R', 0xc6: 'LE200R', 0xc7: 'LE600R',
    0xc8: 'ParTrix S', 0xcb: 'UP-C300', 0xce: 'UP-C150', 0xd3: 'B5R', 0xd7: 'AM800R' }],
  ['rgbw-f9', 1800, 10000, NEWER.pixel, { 0x4d: 'P300R', 0x4e: 'P600R', 0xaa: 'P1200R Hard P8',
    0xb9: 'P600R Hard P4', 0xc4: 'MS15R' }],
  ['rgbw-f9', 2800, 10000, NEWER.color, { 0x9c: 'LC500R Air' }],
  ['white', 1800, 10000, NEWER.white, { 0xd0: 'SL300Bi', 0xd1: 'SL200Bi' }],
  ['white', 2500, 8500, NEWER.white, { 0x5e: 'LC500 Mini', 0x63: 'LC1000' }],
  ['white', 2700, 8500, NEWER.white, { 0x53: 'F200Bi', 0x54: 'F400Bi' }],
  ['white', 2800, 6500, NEWER.white, { 0x41: 'LDX50Bi', 0x42: 'LDX100Bi', 0x48: 'FH50Bi', 0x4b: 'MG1200Bi',
    0x56: 'P600Bi Hard', 0x65: 'ML60IIBi', 0x66: 'ML100Bi', 0x67: 'M1000Bi', 0x68: 'MG2400Bi', 0x76: 'P260CPro',
    0x79: 'LA300Bi', 0x7a: 'LP400Bi', 0x7b: 'LP600Bi', 0x7c: 'LP1200Bi', 0x80: 'M600Bi Pro', 0x84: 'MS60Bi',
    0x8b: 'RS60Bi', 0x93: 'MG2400Bi SE', 0x95: 'LA600Bi', 0x97: 'ML80Bi', 0x98: 'S60Bi-CB', 0x9b: 'LC500 Air',
    0x9f: 'FL15Bi', 0xa4: 'ML100Bi', 0xa5: 'ML150Bi', 0xa6: 'ML40Bi', 0xa8: 'LP800Bi', 0xab: 'LR150 Air',
    0xac: 'LR120 Air', 0xad: 'LE300Bi', 0xae: 'LE200Bi', 0xaf: 'LE150Bi', 0xb3: 'RS100Bi', 0xb8: 'LE600Bi',
    0xba: 'LC500 Air Hard', 0xbe: 'DL625Bi', 0xbf: 'DL330Bi', 0xc0: 'DL200Bi', 0xcc: 'OP120Bi', 0xcd: 'OP200Bi' }],
  ['white', 2800, 10000, NEWER.white, { 0xa0: 'MG6K', 0xbb: 'MG4K' }],
  ['white', 5600, 5600, NEWER.daylight, { 0xd2: 'LE200D' }],
];

// prettier-ignore
export const REPORTS_BATTERY: readonly number[] = [
  0x2a, 0x2b, 0x41, 0x45, 0x58, 0x59, 0x5a, 0x78, 0x84, 0x89, 0x8a, 0x8b, 0x9b, 0x9c, 0x9f, 0xa1, 0xa9, 0xab, 0xac,
  0xb3, 0xb4, 0xba, 0xc4, 0xca, 0xd3,
];
