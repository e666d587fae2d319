import { type Frames, type Model, numbered, TRIONES_EFFECTS } from './model.ts';
import type { Status } from './status.ts';

// LEDnetWF controllers (the Zengge and Magic Hue apps), from the captures and notes of 8none1's zengge_lednetwf and
// lednetwf_ble. The product id chooses the frames. Products 1d and a3 were captured; the rest was read from the app.

const HSV = '3b a1 HA HB PP 00 00 00 00 00 00 00 ZZ';
const POWER = { on: '3b 23 00 00 00 00 00 00 00 32 00 00 ZZ', off: '3b 24 00 00 00 00 00 00 00 32 00 00 ZZ' };
const OLDER = { on: '71 23 0f ZZ', off: '71 24 0f ZZ', effect: '61 MM DD 0f ZZ' };
const PLAIN: Frames = { ...POWER, color: '31 RR GG BB 00 00 0f ZZ', effect: '38 MM DD PP ZZ' };

/** `since` is the first firmware that takes the frames given; earlier ones take `OLDER`. */
const PRODUCTS: Record<string, Omit<Model, 'name' | 'family'> & { since?: number }> = {
  A3: { frames: { ...POWER, color: HSV, effect: '42 MM SP PP ZZ' }, effects: numbered(0x64, 1) },
  '1D': {
    // Its effect frame has no checksum.
    frames: { ...POWER, color: HSV, warmCold: '3b b1 00 00 00 TT PP 00 00 00 00 00 ZZ', effect: '38 MM SP PP' },
    effects: numbered(0x71, 1),
    hasTwoWhites: true,
  },
  '33': { frames: PLAIN, effects: TRIONES_EFFECTS, since: 9 },
  '08': { frames: PLAIN, effects: TRIONES_EFFECTS, since: 1 },
  '35': {
    frames: { ...PLAIN, color: '31 RR GG BB 00 00 f0 0f ZZ', warmCold: '31 00 00 00 WW WC 0f 0f ZZ' },
    effects: TRIONES_EFFECTS,
    hasTwoWhites: true,
    since: 8,
  },
};
/** One source lists these as relatives of A3. */
export const LIKE_A3 = ['A1', 'A2', 'A4', 'A6', 'A7', 'A9'];

export const LEDNETWF_MODELS: readonly Model[] = Object.entries(PRODUCTS).map(([id, { since, ...product }]) => {
  return { ...product, name: `LEDnetWF-${id}`, family: 'lednetwf' };
});

export function productModel(product: string | undefined): Model | undefined {
  return LEDNETWF_MODELS.find(({ name }) => name === `LEDnetWF-${product ?? ''}`);
}

/** The company id is 5a00 to 5aff. Its 27 bytes are in the scan response, which does not always arrive. */
function advertised(data: Buffer | undefined): { product: number; firmware: number } | undefined {
  return data?.length === 29 && data[1] === 0x5a
    ? { product: data.readUInt16BE(10), firmware: data.readUInt8(12) }
    : undefined;
}

/** As hex. The name is `LEDnetWF`, two digits, the id as four, and the end of the address, perhaps padded with NULs. */
export function productOf(name: string | undefined, manufacturerData?: Buffer): string | undefined {
  const named = /^LEDnetWF[\da-f]{2}([\da-f]{4})/i.exec(name ?? '')?.[1];
  const id = advertised(manufacturerData)?.product ?? (named === undefined ? undefined : parseInt(named, 16));
  return id?.toString(16).toUpperCase().padStart(2, '0');
}

/** While the firmware is not known, power goes in both forms, since a strip ignores the form that it lacks. */
export function forFirmware(model: Model, manufacturerData?: Buffer): Model {
  const since = PRODUCTS[model.name.slice(-2)]?.since;
  const firmware = advertised(manufacturerData)?.firmware;
  if (since === undefined || (firmware ?? 1) >= since) return model;
  const both = firmware === undefined && { on: `${POWER.on},${OLDER.on}`, off: `${POWER.off},${OLDER.off}` };
  return { ...model, frames: { ...model.frames, ...OLDER, ...both } };
}

const STATUS = 0x81;

/** `count` numbers the link's frames from 1. A question ends its header in 0a, and a command in 0b. */
export function withHeader(body: Buffer, count: number): Buffer {
  const header = Buffer.of(0, count & 0xff, 0x80, 0, 0, body.length, body.length + 1, body[0] === STATUS ? 0x0a : 0x0b);
  return Buffer.concat([header, body]);
}

const STEADY = 0x61;
const WHITE = 0x0f;
const RING_LIGHT = 0x1d;
const PLAIN_PRODUCTS = [0x08, 0x33, 0x35];

/** `81 product power mode kind level R G B TT ? ? ? sum`: bare, or as hex in JSON behind a header. */
export function parseLednetwfStatus(data: Buffer): Status | undefined {
  const hex = /"payload"\s*:\s*"([\da-f]{28})"/i.exec(data.toString('latin1'))?.[1];
  const bytes = hex === undefined ? data : Buffer.from(hex, 'hex');
  const [start, product = 0, power, mode = 0, kind = 0, level = 0, red = 0, green = 0, blue = 0, coolness = 0] = bytes;
  if (bytes.length !== 14 || start !== STATUS || (power !== 0x23 && power !== 0x24)) return undefined;
  const on = power === 0x23;
  if (mode !== STEADY) {
    // A plain controller gives the effect as its mode. The others have mode 25, and 62 for music.
    if (PLAIN_PRODUCTS.includes(product)) return { on, effect: mode };
    return mode === 0x25 ? { on, effect: kind } : { on };
  }
  if (kind !== WHITE || product === 0x33 || product === 0x08) {
    return { on, color: { rgb: [red, green, blue], white: 0 } };
  }
  // Only the ring light's white has been captured. The colour bytes are stale meanwhile.
  return product === RING_LIGHT ? { on, tunableWhite: { level, coolness } } : { on };
}
