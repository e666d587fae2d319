import { createCipheriv, createHash } from 'node:crypto';

/** The two facts of `GetMetaInfo` that the key is made from. */
export interface KeyFacts {
  mac: string;
  serial: string;
}

export interface Encryption {
  method: 1 | 2 | 3;
  /** Whether the lengths of the result and of the password follow, as two hex digits each. */
  withLengths: boolean;
}

/** Elements of setup.xml that hint at the method. */
export interface FirmwareFlags {
  rtos: boolean;
  iot: boolean;
  binaryOption: boolean;
}

// Constants of Belkin's firmware, the same in every device.
const METHOD_2_TAIL = 'b3{8t;80dIN{ra83eC1s?M70?683@2Yf';
const METHOD_3_MIDDLE = 'b2Ujb3Rtb24mY3ZEbmlhaXBBZGFiT25v';

function keyText({ mac, serial }: KeyFacts, method: Encryption['method']): string {
  if (method === 3) {
    return mac.slice(0, 3) + mac.slice(9, 12) + serial + METHOD_3_MIDDLE + mac.slice(6, 9) + mac.slice(3, 6);
  }
  return mac.slice(0, 6) + serial + mac.slice(6, 12) + (method === 2 ? METHOD_2_TAIL : '');
}

/** The Wi-Fi password as `ConnectHomeNetwork` takes it: AES-128-CBC under a key that the device can derive too. */
export function encryptPassword(password: string, facts: KeyFacts, { method, withLengths }: Encryption): string {
  const text = Buffer.from(keyText(facts, method));
  const key = createHash('md5').update(text).update(text.subarray(0, 8)).digest();
  const cipher = createCipheriv('aes-128-cbc', key, text.subarray(0, 16));
  const encrypted = Buffer.concat([cipher.update(password, 'utf8'), cipher.final()]).toString('base64');
  const lengths = withLengths ? Buffer.from([encrypted.length, Buffer.byteLength(password)]).toString('hex') : '';
  return encrypted + lengths;
}

/** Every way to encrypt, the likeliest first. The flags are only a hint, and a wrong way looks like a wrong password. */
export function encryptionsFor({ rtos, iot, binaryOption }: FirmwareFlags): Encryption[] {
  // Late OpenWrt builds claim `rtos` too, but together with `iot`.
  const [first, other] = rtos && !iot ? ([2, 1] as const) : ([1, 2] as const);
  const methods: Encryption['method'][] = binaryOption ? [first, 3, other] : [first, other, 3];
  const usual = methods.map((method) => ({ method, withLengths: method !== 2 }));
  return [...usual, ...usual.map(({ method, withLengths }) => ({ method, withLengths: !withLengths }))];
}
