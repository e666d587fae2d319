import { bytes, littleEndian } from '../../../src/transports/mesh/codecs/bytes.ts';
import type { SetUpStep } from './faults.ts';

const hex = (text: string): Buffer => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Invented, since no real one is published: room for 32 senders, and two elements, with Godox's model on the first. */
const COMPOSITION = hex('1102 0000 0000 2000 0300  0000 02 01 0000 0200 11020000  0000 01 00 0613');
const GODOX_MODEL = hex('11020000');
const STATUS = { success: 0, invalidAddress: 1, invalidModel: 2, invalidAppKeyIndex: 3, keyIndexTaken: 6 };

export const REPLAY_LIST_SIZE = 32;

const STEPS: Record<string, SetUpStep> = { '00': 'appKeyAdd', '8008': 'composition', '803d': 'bind' };

function split(message: Buffer): [opcode: string, parameters: Buffer] {
  const length = message.readUInt8(0) < 0x80 ? 1 : 2;
  return [message.subarray(0, length).toString('hex'), message.subarray(length)];
}

export function setUpStepOf(message: Buffer): SetUpStep | undefined {
  return STEPS[split(message)[0]];
}

/** The configuration messages that a provisioner needs. */
export class ConfigServer {
  appKey?: Buffer;
  bound = false;
  resetRequested = false;
  private readonly address: number;
  private readonly isGodox: boolean;

  constructor(address: number, isGodox: boolean) {
    this.address = address;
    this.isGodox = isGodox;
  }

  handle(message: Buffer): Buffer | undefined {
    const [opcode, parameters] = split(message);
    switch (opcode) {
      case '00':
        return bytes(hex('8003'), this.addKey(parameters.subarray(3)), parameters.subarray(0, 3));
      case '803d':
        return bytes(hex('803e'), this.bind(parameters), parameters);
      case '8008':
        return bytes(hex('0200'), COMPOSITION);
      case '800c':
        return hex('800e0a');
      case '8049':
        this.resetRequested = true;
        return hex('804a');
      default:
        return undefined;
    }
  }

  private addKey(key: Buffer): number {
    if (this.appKey && !this.appKey.equals(key)) return STATUS.keyIndexTaken;
    this.appKey = key;
    return STATUS.success;
  }

  private bind(parameters: Buffer): number {
    if (!parameters.subarray(0, 2).equals(littleEndian(this.address, 2))) return STATUS.invalidAddress;
    if (!this.isGodox || !parameters.subarray(4).equals(GODOX_MODEL)) return STATUS.invalidModel;
    if (!this.appKey || parameters.readUInt16LE(2) !== 0) return STATUS.invalidAppKeyIndex;
    this.bound = true;
    return STATUS.success;
  }
}
