import { createECDH, randomBytes } from 'node:crypto';
import { bytes } from '../../../src/transports/mesh/codecs/bytes.ts';
import { s1, unseal } from '../../../src/transports/mesh/codecs/crypto.ts';
import {
  type Agreement,
  confirmationOf,
  CURVE,
  decodeProvisioningPdu,
  type ProvisioningPdu,
  publicKeyOf,
  sessionOf,
  sharedSecret,
} from '../../../src/transports/mesh/codecs/provisioning.ts';
import type { Credentials } from './mesh-node.ts';

/** Two elements, P-256, and nothing out of band. */
const CAPABILITIES = Buffer.from('0200010000000000000000', 'hex');
const FAILURE = { invalidFormat: 2, unexpectedPdu: 3, confirmationFailed: 4, decryptionFailed: 6 };
const ORDER = ['invite', 'start', 'publicKey', 'confirmation', 'random', 'data'];

const failed = (code: number): ProvisioningPdu => ({ type: 'failed', parameters: bytes(code) });

/** The device's side of one provisioning attempt. */
export class Provisionee {
  /** Set once the data has been accepted. */
  credentials?: Credentials;
  private readonly transcript: Buffer[] = [];
  private readonly random = randomBytes(16);
  private position = 0;
  private agreement?: Agreement;
  private theirConfirmation?: Buffer;
  private session?: ReturnType<typeof sessionOf>;

  handle(data: Buffer): ProvisioningPdu | undefined {
    const pdu = decodeProvisioningPdu(data);
    const inTurn = pdu?.type === ORDER[this.position++];
    const reply = pdu && inTurn ? this.step(pdu) : failed(pdu ? FAILURE.unexpectedPdu : FAILURE.invalidFormat);
    if (reply?.type === 'failed') this.position = ORDER.length;
    return reply;
  }

  private step({ type, parameters }: ProvisioningPdu): ProvisioningPdu | undefined {
    const { agreement, session, transcript } = this;
    if (type === 'invite') {
      transcript.push(parameters, CAPABILITIES);
      return { type: 'capabilities', parameters: CAPABILITIES };
    }
    if (type === 'start') {
      transcript.push(parameters);
      return parameters.some(Boolean) ? failed(FAILURE.invalidFormat) : undefined;
    }
    if (!agreement) {
      const own = createECDH(CURVE);
      own.generateKeys();
      const secret = sharedSecret(own, parameters);
      if (!secret) return failed(FAILURE.invalidFormat);
      this.agreement = { secret, confirmationSalt: s1(bytes(...transcript, parameters, publicKeyOf(own))) };
      return { type: 'publicKey', parameters: publicKeyOf(own) };
    }
    if (type === 'confirmation') {
      this.theirConfirmation = parameters;
      return { type, parameters: confirmationOf(agreement, this.random) };
    }
    if (!session) {
      if (!this.theirConfirmation?.equals(confirmationOf(agreement, parameters))) {
        return failed(FAILURE.confirmationFailed);
      }
      this.session = sessionOf(agreement, parameters, this.random);
      return { type: 'random', parameters: this.random };
    }
    const plain = unseal(session.ccm, parameters);
    if (!plain) return failed(FAILURE.decryptionFailed);
    this.credentials = {
      netKey: plain.subarray(0, 16),
      deviceKey: session.deviceKey,
      iv: { ivIndex: plain.readUInt32BE(19), updating: (plain.readUInt8(18) & 2) !== 0 },
      address: plain.readUInt16BE(23),
    };
    return { type: 'complete', parameters: Buffer.of() };
  }
}
