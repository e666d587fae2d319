import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createPrivateKey,
  createPublicKey,
  diffieHellman,
  hkdfSync,
  type KeyObject,
  randomBytes,
} from 'node:crypto';

const PROTOCOL = 'Noise_NNpsk0_25519_ChaChaPoly_SHA256';
const PROLOGUE = 'NoiseAPIInit\0\0';
const KEY_BYTES = 32;
const TAG_BYTES = 16;
const NOTHING = Buffer.alloc(0);
/** What wraps a bare X25519 key as DER. */
const PRIVATE_PREFIX = Buffer.from('302e020100300506032b656e04220420', 'hex');
const PUBLIC_PREFIX = Buffer.from('302a300506032b656e032100', 'hex');

/** Reads `api.encryption.key` as it may have been pasted. Undefined unless it is 32 bytes in base64. */
export function parseKey(text: string): Buffer | undefined {
  const plain = text.replace(/[\s\p{Cf}"'“”‘’]/gu, '').replace(/^key:/i, '');
  return /^[\w+/-]{43}=?$/.test(plain) ? Buffer.from(plain, 'base64') : undefined;
}

/** One direction of an encrypted connection. */
export class Cipher {
  private readonly key: Buffer;
  private count = 0n;

  constructor(key: Buffer) {
    this.key = key;
  }

  seal(plain: Buffer, associated: Buffer = NOTHING): Buffer {
    const cipher = createCipheriv('chacha20-poly1305', this.key, this.nextNonce(), { authTagLength: TAG_BYTES });
    cipher.setAAD(associated, { plaintextLength: plain.length });
    return Buffer.concat([cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Throws unless `sealed` is authentic. */
  open(sealed: Buffer, associated: Buffer = NOTHING): Buffer {
    const body = sealed.subarray(0, -TAG_BYTES);
    const cipher = createDecipheriv('chacha20-poly1305', this.key, this.nextNonce(), { authTagLength: TAG_BYTES });
    cipher.setAuthTag(sealed.subarray(-TAG_BYTES)).setAAD(associated, { plaintextLength: body.length });
    return Buffer.concat([cipher.update(body), cipher.final()]);
  }

  private nextNonce(): Buffer {
    const nonce = Buffer.alloc(12);
    nonce.writeBigUInt64LE(this.count++, 4);
    return nonce;
  }
}

/** One side of the Noise handshake. The client writes and then reads; the proxy reads and then writes. */
export class Handshake {
  private readonly secret: KeyObject;
  private chain: Buffer = sha256(Buffer.from(PROTOCOL));
  private hash: Buffer = sha256(this.chain, Buffer.from(PROLOGUE));
  private peer?: Buffer;
  private messages = 0;

  constructor(key: Buffer, secret: Buffer = randomBytes(KEY_BYTES)) {
    this.secret = createPrivateKey({ key: Buffer.concat([PRIVATE_PREFIX, secret]), format: 'der', type: 'pkcs8' });
    this.hash = sha256(this.hash, this.mix(key));
  }

  write(): Buffer {
    const own = createPublicKey(this.secret).export({ format: 'der', type: 'spki' }).subarray(-KEY_BYTES);
    const tag = this.absorb(own).seal(NOTHING, this.hash);
    this.hash = sha256(this.hash, tag);
    return Buffer.concat([own, tag]);
  }

  /** Throws if the other side has another key. */
  read(message: Buffer): void {
    const tag = message.subarray(KEY_BYTES);
    this.peer = message.subarray(0, KEY_BYTES);
    this.absorb(this.peer).open(tag, this.hash);
    this.hash = sha256(this.hash, tag);
  }

  split(): { toProxy: Cipher; toClient: Cipher } {
    const toClient = new Cipher(this.mix(NOTHING));
    return { toProxy: new Cipher(this.chain), toClient };
  }

  /** Takes in one message's public key, and gives the cipher of its tag. */
  private absorb(ephemeral: Buffer): Cipher {
    this.hash = sha256(this.hash, ephemeral);
    const key = this.mix(ephemeral);
    if (++this.messages === 1 || !this.peer) return new Cipher(key);
    const publicKey = createPublicKey({ key: Buffer.concat([PUBLIC_PREFIX, this.peer]), format: 'der', type: 'spki' });
    return new Cipher(this.mix(diffieHellman({ privateKey: this.secret, publicKey })));
  }

  private mix(input: Buffer): Buffer {
    const output = Buffer.from(hkdfSync('sha256', input, this.chain, NOTHING, 2 * KEY_BYTES));
    this.chain = output.subarray(0, KEY_BYTES);
    return output.subarray(KEY_BYTES);
  }
}

function sha256(...parts: Buffer[]): Buffer {
  return createHash('sha256').update(Buffer.concat(parts)).digest();
}
