import { createECDH } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { encodeBeacon } from '../../dev/simulators/godox/beacon.ts';
import { networkIdData, nodeIdentityData, recogniseProxy } from '../../src/transports/mesh/codecs/advertising.ts';
import { decodeBeacon } from '../../src/transports/mesh/codecs/beacon.ts';
import * as config from '../../src/transports/mesh/codecs/configuration.ts';
import { cmac, deriveNetworkKeys, k1, k2, k3, k4, s1, seal } from '../../src/transports/mesh/codecs/crypto.ts';
import * as lower from '../../src/transports/mesh/codecs/lower-transport.ts';
import { decodeNetworkPdu, encodeNetworkPdu } from '../../src/transports/mesh/codecs/network.ts';
import * as provisioning from '../../src/transports/mesh/codecs/provisioning.ts';
import * as proxy from '../../src/transports/mesh/codecs/proxy.ts';
import * as upper from '../../src/transports/mesh/codecs/upper-transport.ts';
import { Reassembler } from '../../src/transports/mesh/reassembler.ts';
import { testHome } from '../support/home.ts';
import { hex } from './hex.ts';

// The sample data of RFC 4493 and of the Bluetooth Mesh specification, whose message numbers are kept.

const keys = deriveNetworkKeys(hex('7dd7364cd842ad18c17c2b820c84c3d6'));
const appKey = upper.applicationKey(hex('63964771734fbd76e3b40519d1d94a48'));
const devKey = upper.deviceKey(hex('9d6dd0e96eb25dc19a40ed9914f8f03f'));
const IV = 0x12345678;

describe('key derivation', () => {
  test('CMAC', () => {
    const key = hex('2b7e151628aed2a6abf7158809cf4f3c');
    expect(cmac(key, hex(''))).toEqual(hex('bb1d6929e95937287fa37d129b756746'));
    expect(cmac(key, hex('6bc1bee22e409f96e93d7e117393172a'))).toEqual(hex('070a16b46b4d4144f79bdd9dd04a287c'));
  });

  test('s1 and k1 to k4', () => {
    const [a, b] = [hex('3216d1509884b533248541792b877f98'), hex('f7a2a44f8e8a8029064f173ddc1e2b00')];
    expect(s1('test')).toEqual(hex('b73cefbd641ef2ea598c2b6efb62f79c'));
    expect(k1(a, hex('2ba14ffa0df84a2831938d57d276cab4'), hex('5a09d60797eeb4478aada59db3352a0d'))).toEqual(
      hex('f6ed15a8934afbe7d83e8dcb57fcf5d7'),
    );
    expect(k2(b)).toEqual({
      nid: 0x7f,
      encryptionKey: hex('9f589181a0f50de73c8070c7a6d27f46'),
      privacyKey: hex('4c715bd4a64b938f99b453351653124f'),
    });
    expect(k3(b)).toEqual(hex('ff046958233db014'));
    expect(k4(a)).toBe(0x38);
  });

  test("a network's keys", () => {
    expect(keys).toEqual({
      nid: 0x68,
      networkId: hex('3ecaff672f673370'),
      encryptionKey: hex('0953fa93e7caac9638f58820220a398e'),
      privacyKey: hex('8b84eedec100067d670971dd2aa700cf'),
      identityKey: hex('84396c435ac48560b5965385253e210c'),
      beaconKey: hex('5423d967da639a99cb02231a83f7d254'),
    });
    expect(appKey.hint).toBe(0x26);
  });
});

test('a proxy is recognised by Network ID and by Node Identity', () => {
  const identity = hex('01 00861765aefcc57b 34ae608fbbc1f2c6');
  expect(nodeIdentityData(keys, 0x1201, hex('34ae608fbbc1f2c6'))).toEqual(identity);
  expect(networkIdData(keys)).toEqual(hex('00 3ecaff672f673370'));
  expect(recogniseProxy(keys, [2, 0x1201], identity)).toEqual({ nodeAddress: 0x1201 });
  expect(recogniseProxy(keys, [2], hex('00 3ecaff672f673370'))).toEqual({});
  expect(recogniseProxy(keys, [2], identity)).toBeUndefined();
  expect(recogniseProxy(keys, [0x1201], hex('03 00861765aefcc57b 34ae608fbbc1f2c6'))).toBeUndefined();
});

test.each([
  [0x12345678, false, '01003ecaff672f673370123456788ea261582f364f6f'],
  [0x12345679, true, '01023ecaff672f67337012345679c2af80ad072a135c'],
  [0x12345679, false, '01003ecaff672f67337012345679c62f09e4c957f59d'],
])('the beacon for IV index %d, updating %s', (ivIndex, updating, beacon) => {
  expect(encodeBeacon(keys, { ivIndex, updating })).toEqual(hex(beacon));
  expect(decodeBeacon(keys, hex(beacon))).toEqual({ ivIndex, updating });
});

// prettier-ignore
const MESSAGES = {
  '1': ['1 00 000001 1201 fffd', '034b50057e400000010000', '68eca487516765b5e5bfdacbaf6cb7fb6bff871f035444ce83a670df'],
  '6a': ['0 04 3129ab 0003 1201', '8026ac01ee9dddfd2169326d23f3afdf', '68cab5c5348a230afba8c63d4e686364979deaf4fd40961145939cda0e'],
  '6b': ['0 04 3129ac 0003 1201', '8026ac21cfdc18c52fdef772e0e17308', '681615b5dd4a846cae0c032bf0746f44f1b8cc8ce5edc57e55beed49c0'],
  '7': ['1 0b 014835 2345 0003', '00a6ac00000002', '68e476b5579c980d0d730f94d7f3509df987bb417eb7c05f'],
  '8': ['0 04 3129ad 0003 1201', '8026ac01ee9dddfd2169326d23f3afdf', '684daa6267c2cf0e2f91add6f06e66006844cec97f973105ae2534f958'],
  '9': ['1 0b 014836 2345 0003', '00a6ac00000003', '68aec467ed4901d85d806bbed248614f938067b0d983bb7b'],
  '16': ['0 0b 000006 1201 0003', '0089511bf1d1a81c11dcef', '68e80e5da5af0e6b9be7f5a642f2f98680e61c3a8b47f228'],
  '17': ['0 0a 000006 1201 0003', '0089511bf1d1a81c11dcef', '68b2bd2c1e1b6f2a80d381b91f824dd4f0a3cd54cea23b7a'],
  '18': ['0 03 000007 1201 ffff', '665a8bde6d9106ea078a', '6848cba437860e5673728a627fb938535508e21a6baf57'],
  '21': ['0 03 07080a 1234 c105', '664d92e9dfcf3ab85b6e8fcf03', 'e84e8fbe003f58a4d61157bb76352ea6307eebfe0f30b83500e9'],
  '24a': ['0 03 07080d 1234 9736', 'e6a03401c3c51d8e476b28e3aa5001f3', 'e8624e65bb8c1794e998b4081f47a35251fdd3896d99e4db489b918599'],
  '24b': ['0 03 07080e 1234 9736', 'e6a034211c01cea6', 'e8a7d0f0a2ea42dc2f4dd6fb4db33a6c088d023b47'],
};
type Sample = keyof typeof MESSAGES;

function sample(name: Sample) {
  const [header, transport] = MESSAGES[name] as [string, string];
  const [control, ttl, seq, src, dst] = header.split(' ').map((field) => parseInt(field, 16)) as any;
  return {
    control: control === 1,
    ttl,
    seq,
    src,
    dst,
    ivIndex: /^2/.test(name) ? IV - 1 : IV,
    transport: hex(transport),
  };
}

describe('messages', () => {
  test.each(Object.keys(MESSAGES) as Sample[])('network PDU %s', (name) => {
    const wire = hex(MESSAGES[name][2]!);
    expect(encodeNetworkPdu(keys, sample(name))).toEqual(wire);
    expect(decodeNetworkPdu(keys, IV, wire)).toEqual(sample(name));
  });

  test.each([
    ['16', devKey, '800300563412'],
    ['18', appKey, '0400000000'],
    ['21', appKey, 'd50a0048656c6c6f'],
  ] as const)('unsegmented message %s', (name, key, access) => {
    const pdu = sample(name);
    const data = upper.sealAccess(key, pdu, hex(access));
    expect(lower.encodeLowerPdu({ kind: 'whole', hint: key.hint, data })).toEqual(pdu.transport);
    expect(lower.decodeLowerPdu(false, pdu.transport)).toEqual({ kind: 'whole', hint: key.hint, data });
    expect(upper.unsealAccess(key, pdu, pdu.transport.subarray(1))).toEqual(hex(access));
  });

  test.each([
    ['6a', '6b', devKey, '0056341263964771734fbd76e3b40519d1d94a48', undefined],
    ['24a', '24b', appKey, 'ea0a00576f726c64', hex('f4a002c7fb1e4ca0a469a021de0db875')],
  ] as const)('segments %s and %s', (a, b, key, access, label) => {
    const longMic = label !== undefined;
    const data = upper.sealAccess(key, { ...sample(a), longMic, label }, hex(access));
    const segments = lower.toSegments(data, key.hint, sample(a).seq, longMic);
    expect(segments.map(lower.encodeLowerPdu)).toEqual([sample(a).transport, sample(b).transport]);

    const reassembler = new Reassembler(testHome().scope);
    const [, whole] = [a, b].map((name) =>
      reassembler.push(sample(name), lower.decodeLowerPdu(false, sample(name).transport) as lower.Segment, () => 0),
    );
    expect(upper.unsealAccess(key, { ...whole!.envelope, label }, whole!.data)).toEqual(hex(access));
  });

  test.each([
    ['7', 0b10],
    ['9', 0b11],
  ] as const)('acknowledgement %s', (name, received) => {
    const ack = { kind: 'ack', onBehalf: true, seqZero: 0x09ab, received } as const;
    expect(lower.encodeLowerPdu(ack)).toEqual(sample(name).transport);
    expect(lower.decodeLowerPdu(true, sample(name).transport)).toEqual(ack);
  });

  test('a segment that is sent again leads back to the first number', () => {
    expect(lower.firstSeqOf(sample('8').seq, 0x09ab)).toBe(0x3129ab);
    expect(lower.firstSeqOf(0x2001, 0x1fff)).toBe(0x1fff);
  });

  test('a friendship message is ignored', () => {
    expect(lower.decodeLowerPdu(true, sample('1').transport)).toBeUndefined();
  });
});

test('Set Filter Type', () => {
  const network = deriveNetworkKeys(hex('d1aafb2a1a3c281cbdb0e960edfad852'));
  const pdu = { control: true, ttl: 0, seq: 1, src: 1, dst: 0, ivIndex: IV, transport: proxy.USE_ACCEPT_LIST };
  const data = encodeNetworkPdu(network, pdu, 'proxy');
  expect(proxy.splitProxyMessage({ type: proxy.PROXY_TYPE.configuration, data })).toEqual([
    hex('0210386bd60efbbb8b8c28512e792d3711f4b526'),
  ]);
  expect(decodeNetworkPdu(network, IV, data, 'proxy')).toEqual(pdu);
  expect(decodeNetworkPdu(network, IV, data)).toBeUndefined();
  expect(proxy.addToFilter([0x4001, 0xffff])).toEqual(hex('01 4001 ffff'));
});

test('a command is one write from an MTU of 33, and two below it', () => {
  const shape = (mtu: number) =>
    proxy.splitProxyMessage({ type: 0, data: Buffer.alloc(29) }, mtu).map((piece) => [piece[0], piece.length - 1]);
  expect(shape(23)).toEqual([
    [0x40, 19],
    [0xc0, 10],
  ]);
  expect(shape(32)).toHaveLength(2);
  expect(shape(33)).toEqual([[0x00, 29]]);
});

describe('provisioning', () => {
  const pair = (privateKey: string) => {
    const ecdh = createECDH(provisioning.CURVE);
    ecdh.setPrivateKey(hex(privateKey));
    return ecdh;
  };
  const ours = pair('06a516693c9aa31a6084545d0c5db641b48572b97203ddffb7ac73f7d0457663');
  const theirs = pair('529aa0670d72cd6497502ed473502b037e8803b5c60829a5a3caa219505530ba');
  const ourKey = hex(`2c31a47b5779809ef44cb5eaaf5c3e43d5f8faad4a8794cb987e9b03745c78dd
    919512183898dfbecd52e2408e43871fd021109117bd3ed4eaf8437743715d4f`);
  const theirKey = hex(`f465e43ff23d3f1b9dc7dfc04da8758184dbc966204796eccf0d6cf5e16500cc
    0201d048bcbbd899eeefc424164e33c201c2b010ca6b4d43a8a155cad8ecb279`);

  test('every value, from the public keys to the encrypted data', () => {
    expect([ours, theirs].map(provisioning.publicKeyOf)).toEqual([ourKey, theirKey]);
    const secret = provisioning.sharedSecret(ours, theirKey)!;
    expect(secret).toEqual(hex('ab85843a2f6d883f62e5684b38e307335fe6e1945ecd19604105c6f23221eb69'));
    const confirmationSalt = s1(Buffer.concat([hex('00 0100010000000000000000 0000000000'), ourKey, theirKey]));
    expect(confirmationSalt).toEqual(hex('5faabe187337c71cc6c973369dcaa79a'));
    expect(k1(secret, confirmationSalt, 'prck')).toEqual(hex('e31fe046c68ec339c425fc6629f0336f'));

    const agreement = { secret, confirmationSalt };
    const [ourRandom, theirRandom] = [hex('8b19ac31d58b124c946209b5db1021b9'), hex('55a2a2bca04cd32ff6f346bd0a0c1a3a')];
    expect(provisioning.confirmationOf(agreement, ourRandom)).toEqual(hex('b38a114dfdca1fe153bd2c1e0dc46ac2'));
    expect(provisioning.confirmationOf(agreement, theirRandom)).toEqual(hex('eeba521c196b52cc2e37aa40329f554e'));
    expect(s1(Buffer.concat([confirmationSalt, ourRandom, theirRandom]))).toEqual(
      hex('a21c7d45f201cf9489a2fb57145015b4'),
    );

    const { ccm, deviceKey } = provisioning.sessionOf(agreement, ourRandom, theirRandom);
    expect(ccm).toEqual({
      key: hex('c80253af86b33dfa450bbdb2a191fea3'),
      nonce: hex('da7ddbe78b5f62b81d6847487e'),
      micLength: 8,
    });
    expect(deviceKey).toEqual(hex('0520adad5e0142aa3e325087b4ec16d8'));
    const netKey = hex('efb2255e6422d330088e09bb015ed707');
    const plain = provisioning.encodeProvisioningData({
      netKey,
      keyIndex: 0x567,
      updating: false,
      ivIndex: 0x01020304,
      address: 0xb0c,
    });
    expect(plain).toEqual(hex('efb2255e6422d330088e09bb015ed707 0567 00 01020304 0b0c'));
    expect(seal(ccm, plain)).toEqual(hex('d0bd7f4a89a2ff6222af59a90a60ad58acfe3123356f5cec2973e0ec50783b10c7'));
  });

  test('a key that is off the curve, or our own, gives no secret', () => {
    expect(provisioning.sharedSecret(ours, Buffer.alloc(64, 1))).toBeUndefined();
    expect(provisioning.sharedSecret(ours, ourKey)).toBeUndefined();
  });

  test('type bytes', () => {
    const types = { invite: '0005', start: '020000000000', complete: '08', failed: '0904' };
    for (const [type, wire] of Object.entries(types)) {
      expect(provisioning.decodeProvisioningPdu(hex(wire))).toEqual({ type, parameters: hex(wire).subarray(1) });
    }
    const typeOf = (code: number, length: number) =>
      provisioning.decodeProvisioningPdu(Buffer.alloc(length + 1, code))?.type;
    expect([typeOf(1, 11), typeOf(3, 64), typeOf(5, 16), typeOf(6, 16), typeOf(7, 33), typeOf(7, 32)]).toEqual([
      'capabilities',
      'publicKey',
      'confirmation',
      'random',
      'data',
      undefined,
    ]);
  });
});

describe('configuration', () => {
  test('AppKey Add and its status', () => {
    const question = config.addAppKey(appKey.key, 0x456, 0x123);
    expect(question.message).toEqual(hex('00 563412 63964771734fbd76e3b40519d1d94a48'));
    expect(question.read(hex('8003 00 563412'))).toBe(0);
    expect(question.read(hex('8003 06 563412'))).toBe(6);
    expect(question.read(hex('8003 00 000000'))).toBeUndefined();
  });

  test('Model App Bind, Node Reset and the two questions', () => {
    const bind = config.bindModel(2, { company: 0x0211, id: 0 });
    expect(bind.message).toEqual(hex('803d 0200 0000 1102 0000'));
    expect(bind.read(hex('803e 00 0200 0000 1102 0000'))).toBe(0);
    expect([config.resetNode.message, config.resetNode.read(hex('804a'))]).toEqual([hex('8049'), true]);
    expect([config.getDefaultTtl.message, config.getDefaultTtl.read(hex('800e0a'))]).toEqual([hex('800c'), 10]);
    expect(config.getComposition.message).toEqual(hex('800800'));
  });

  test('composition data', () => {
    expect(config.getComposition.read(hex('0200 0c001a0001000800030000010501000000800100001003103f002a00'))).toEqual({
      company: 0x0c,
      product: 0x1a,
      version: 1,
      replayListSize: 8,
      features: 0b11,
      elements: [
        { location: 0x100, sigModels: [0, 0x8000, 1, 0x1000, 0x1003], vendorModels: [{ company: 0x3f, id: 0x2a }] },
      ],
    });
  });
});
