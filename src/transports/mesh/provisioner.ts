import { createECDH, randomBytes } from 'node:crypto';
import type { Clock } from '../../support/clock.ts';
import { HearthError } from '../../support/errors.ts';
import { awaitReply } from './await-reply.ts';
import type { Bearer } from './bearer.ts';
import { bytes } from './codecs/bytes.ts';
import { s1, seal } from './codecs/crypto.ts';
import {
  confirmationOf,
  CURVE,
  decodeProvisioningPdu,
  describeFailure,
  encodeProvisioningData,
  encodeProvisioningPdu,
  type ProvisioningData,
  type ProvisioningType,
  publicKeyOf,
  sessionOf,
  sharedSecret,
} from './codecs/provisioning.ts';
import { PROXY_TYPE } from './codecs/proxy.ts';

/** A small chip takes seconds to compute the elliptic curve keys. */
const ANSWER_WITHIN_MS = 15_000;
/** The node may blink for this many seconds, which shows the user which one it is. */
const INVITE = bytes(5);
/** P-256, with no out-of-band key and no out-of-band authentication. */
const START = Buffer.alloc(5);

/** Keys agreed with a node that is not yet bound to anything: dropping the link now leaves it as it was. */
export interface Agreed {
  elements: number;
  deviceKey: Buffer;
  /**
   * Puts the node in the network, so `deviceKey` must be on disk first: it cannot be recovered. It rejects with
   * `refused` if the node said no. After any other failure the node may or may not have joined.
   */
  commit: (data: ProvisioningData) => Promise<void>;
}

/** The provisioner's side of PB-GATT. `signal` cancels the exchange, but not the commit. */
export async function agreeOnKeys(clock: Clock, bearer: Bearer, signal: AbortSignal): Promise<Agreed> {
  const send = (type: ProvisioningType, parameters: Buffer): Promise<void> =>
    bearer.send({ type: PROXY_TYPE.provisioning, data: encodeProvisioningPdu({ type, parameters }) });

  async function expect(wanted: ProvisioningType, request: () => Promise<unknown>): Promise<Buffer> {
    const data = await awaitReply(
      {
        clock,
        events: bearer.messages,
        read: (message) => (message.type === PROXY_TYPE.provisioning ? message.data : undefined),
        ms: ANSWER_WITHIN_MS,
        signals: [wanted === 'complete' ? undefined : signal, bearer.signal],
      },
      request,
    );
    if (!data) throw new HearthError('timeout', 'The light stopped answering; switch it off and on, and try again.');
    const pdu = decodeProvisioningPdu(data);
    if (pdu?.type === wanted) return pdu.parameters;
    if (pdu?.type !== 'failed') throw new HearthError('invalid', 'Answer out of turn; switch the light off and on.');
    throw refusal(describeFailure(pdu.parameters.readUInt8(0)));
  }

  const capabilities = await expect('capabilities', () => send('invite', INVITE));
  const elements = capabilities.readUInt8(0);
  if (elements === 0 || (capabilities.readUInt16BE(1) & 1) === 0) throw refusal('unsupported capabilities');

  const own = createECDH(CURVE);
  own.generateKeys();
  const ownKey = publicKeyOf(own);
  const theirKey = await expect('publicKey', () => Promise.all([send('start', START), send('publicKey', ownKey)]));
  const secret = sharedSecret(own, theirKey);
  if (!secret) throw refusal('invalid public key');

  const agreement = { secret, confirmationSalt: s1(bytes(INVITE, capabilities, START, ownKey, theirKey)) };
  const ownRandom = randomBytes(16);
  const ownConfirmation = confirmationOf(agreement, ownRandom);
  const theirConfirmation = await expect('confirmation', () => send('confirmation', ownConfirmation));
  // An impostor could pass by echoing our confirmation and then our random number.
  if (theirConfirmation.equals(ownConfirmation)) throw refusal('confirmation failed');
  const theirRandom = await expect('random', () => send('random', ownRandom));
  if (!theirConfirmation.equals(confirmationOf(agreement, theirRandom))) throw refusal('confirmation failed');

  const { ccm, deviceKey } = sessionOf(agreement, ownRandom, theirRandom);
  return {
    elements,
    deviceKey,
    async commit(data) {
      await expect('complete', () => send('data', seal(ccm, encodeProvisioningData(data))));
    },
  };
}

function refusal(why: string): HearthError {
  return new HearthError('refused', `Provisioning failed (${why}); switch the light off and on, and try again.`);
}
