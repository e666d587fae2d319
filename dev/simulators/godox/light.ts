import { createHash, randomBytes } from 'node:crypto';
import type { Scope } from '../../../src/support/scope.ts';
import * as advertising from '../../../src/transports/mesh/codecs/advertising.ts';
import { bytes, littleEndian } from '../../../src/transports/mesh/codecs/bytes.ts';
import { decodeProvisioningPdu, encodeProvisioningPdu } from '../../../src/transports/mesh/codecs/provisioning.ts';
import * as proxy from '../../../src/transports/mesh/codecs/proxy.ts';
import type { Advertising } from '../radio/advertising.ts';
import type { Peripheral, PeripheralOptions, ServiceSpec } from '../radio/peripheral.ts';
import type { Faults, SetUpStep } from './faults.ts';
import { Lamp, type LampOptions } from './lamp.ts';
import { type Credentials, MeshNode } from './mesh-node.ts';
import { Provisionee } from './provisionee.ts';
import type { Air, GodoxStudio } from './studio.ts';

export interface GodoxLightOptions extends LampOptions {
  address: string;
  /** Its model's number: 2 is a TL30, and 0 says nothing. */
  radioId?: number;
  mtu?: number;
  faults?: Faults;
  /** Makes it another brand's mesh node, which has no Godox model and this name, or none for ''. */
  otherBrand?: string;
}

const NODE_IDENTITY_MS = 60_000;
const RESET_MS = 100;
const BURST_MS = 300;
/** The handles from here on are those of `VENDOR_SERVICE`. */
const FIRST_VENDOR_HANDLE = 16;
const VENDOR_SERVICE: ServiceSpec = { uuid: 'fff9', characteristics: [{ uuid: 'fffa', properties: ['read'] }] };

/** A Godox light as its radio shows it. Make one with `GodoxStudio.add`. */
export class SimulatedGodoxLight {
  readonly address: string;
  readonly faults: Faults;
  readonly lamp: Lamp;
  /** Present while it is provisioned. */
  node?: MeshNode;
  powered = true;
  /** How many PDUs came from the client with a number that had been used before, through any light. */
  reusedSequenceNumbers = 0;
  oversizeWrites = 0;
  /** Called before each step of its set-up is carried out. Cutting the power here loses that step. */
  onStep?: (step: SetUpStep) => void;
  private readonly studio: GodoxStudio;
  private readonly options: GodoxLightOptions;
  private device?: Peripheral;
  private service = advertising.PROVISIONING_SERVICE;
  private pieces = new proxy.ProxyReassembler();
  private provisionee = new Provisionee();
  private identityUntil = -Infinity;
  private advertisingScope?: Scope;

  constructor(studio: GodoxStudio, options: GodoxLightOptions) {
    this.studio = studio;
    this.options = options;
    this.address = options.address;
    this.faults = { hangsOnFullDiscovery: true, ...options.faults };
    this.lamp = new Lamp(options, this.faults);
  }

  get peripheral(): Peripheral {
    if (!this.device) throw new Error('The light is not on the air yet.');
    return this.device;
  }

  async goOnAir(air: Air): Promise<void> {
    const options: PeripheralOptions = {
      address: this.address,
      mtu: this.mtu,
      advertising: this.advertisement(),
      services: [],
      onDisconnect: () => this.startAfresh(),
    };
    this.device = await air.addPeripheral(options);
    const { controller } = this.device;
    const { toHost } = controller;
    controller.toHost = (packet) => {
      if (!(this.faults.hangsOnFullDiscovery && asksForVendorCharacteristics(packet))) toHost(packet);
    };
    this.startAfresh();
  }

  powerOff(): void {
    this.powered = false;
    this.peripheral.powerOff();
  }

  powerOn(): void {
    this.powered = true;
    this.peripheral.powerOn();
  }

  factoryReset(): void {
    this.node = undefined;
    this.restartRadio();
  }

  /** As if another program had provisioned it, and bound `appKey` if one is given. */
  joinNetwork(credentials: Credentials, appKey?: Buffer): void {
    const { config } = this.becomeNode(credentials);
    config.appKey = appKey;
    config.bound = appKey !== undefined;
    this.restartRadio();
  }

  private get mtu(): number {
    return this.options.mtu ?? proxy.MIN_MTU;
  }

  private restartRadio(): void {
    if (this.peripheral.connected) this.peripheral.disconnect();
    else this.startAfresh();
  }

  /** Its services and its advertising follow its state only between connections. */
  private startAfresh(): void {
    this.faults.deafLink = false;
    this.pieces = new proxy.ProxyReassembler();
    this.provisionee = new Provisionee();
    this.service = this.node ? advertising.PROXY_SERVICE : advertising.PROVISIONING_SERVICE;
    const { uuid, dataIn, dataOut } = this.service;
    const characteristics: ServiceSpec['characteristics'] = [
      { uuid: dataIn, properties: ['writeWithoutResponse'], onWrite: (piece) => this.receive(piece) },
      { uuid: dataOut, properties: ['notify'], onSubscribe: () => queueMicrotask(() => this.node?.onSubscribed()) },
    ];
    this.peripheral.setServices([{ uuid, characteristics }, VENDOR_SERVICE]);
    this.advertise();
  }

  private advertise(): void {
    void this.advertisingScope?.close();
    const scope = (this.advertisingScope = this.studio.scope.child());
    const identityLeft = this.identityUntil - scope.clock.monotonic();
    if (identityLeft > 0) scope.after(identityLeft, () => this.advertise());
    const full = this.advertisement();
    if (!this.faults.burstyAdvertising) return this.peripheral.advertise(full);
    const cycle = [undefined, undefined, { ...full, name: undefined, manufacturerData: undefined }, full];
    let turn = 0;
    this.peripheral.advertise(undefined);
    scope.every(BURST_MS, () => this.peripheral.advertise(cycle[++turn % cycle.length]));
  }

  private advertisement(): Advertising {
    const { node, service, options } = this;
    const { radioId = 2, otherBrand } = options;
    let data = bytes(createHash('md5').update(this.address).digest(), 0, 0);
    if (node) {
      data =
        this.studio.scope.clock.monotonic() < this.identityUntil
          ? advertising.nodeIdentityData(node.keys, node.credentials.address, randomBytes(8))
          : advertising.networkIdData(node.keys);
    }
    return {
      name: otherBrand ?? 'GD_LED',
      serviceUuids: [service.uuid],
      serviceData: [{ uuid: service.uuid, data }],
      manufacturerData: bytes(0x11, 0x02, Buffer.alloc(4), littleEndian(radioId, 2), 0, 0),
    };
  }

  private receive(piece: Buffer): void {
    if (piece.length > this.mtu - 3) {
      this.oversizeWrites++;
      return;
    }
    if (this.faults.deafLink || !this.powered) return;
    const message = this.pieces.push(piece);
    if (message === 'broken') this.peripheral.disconnect();
    if (typeof message === 'string') return;
    if (this.service === advertising.PROXY_SERVICE) this.node?.fromClient(message);
    else if (message.type === proxy.PROXY_TYPE.provisioning) this.provision(message.data);
  }

  private provision(data: Buffer): void {
    const step = decodeProvisioningPdu(data)?.type;
    if (step && step !== 'capabilities' && step !== 'failed' && !this.reach(step)) return;
    if (step === 'data' && this.faults.refusesProvisioning) data = bytes(data.subarray(0, -8), Buffer.alloc(8));
    const reply = this.provisionee.handle(data);
    const { credentials } = this.provisionee;
    if (reply?.type === 'complete' && credentials) {
      this.becomeNode(credentials);
      this.identityUntil = this.studio.scope.clock.monotonic() + NODE_IDENTITY_MS;
      if (!this.reach('complete') || this.faults.losesComplete) return;
    }
    if (reply) this.send({ type: proxy.PROXY_TYPE.provisioning, data: encodeProvisioningPdu(reply) });
  }

  private reach(step: SetUpStep): boolean {
    this.onStep?.(step);
    return this.powered;
  }

  private becomeNode(credentials: Credentials): MeshNode {
    const { scope, ledger } = this.studio;
    const node: MeshNode = new MeshNode(
      {
        scope,
        faults: this.faults,
        lamp: this.options.otherBrand === undefined ? this.lamp : undefined,
        toClient: (message) => this.node === node && this.service === advertising.PROXY_SERVICE && this.send(message),
        toNeighbours: (pdu) => this.studio.broadcast(this, pdu),
        noteOrigin: (networkId, origin) => (this.reusedSequenceNumbers += Number(ledger.isReused(networkId, origin))),
        reach: (step) => this.reach(step),
        reset: () => scope.after(RESET_MS, () => this.node === node && this.factoryReset()),
      },
      credentials,
    );
    return (this.node = node);
  }

  private send(message: proxy.ProxyMessage): void {
    if (this.faults.deafLink || this.faults.mute || !this.powered) return;
    for (const piece of proxy.splitProxyMessage(message, this.mtu)) this.peripheral.notify(this.service.dataOut, piece);
  }
}

/** An ACL packet that starts an ATT Read By Type Request. */
function asksForVendorCharacteristics(packet: Buffer): boolean {
  const isAttStart = packet[0] === 0x02 && packet.length >= 12 && packet.readUInt8(2) >> 4 !== 1;
  return isAttStart && packet[9] === 0x08 && packet.readUInt16LE(10) >= FIRST_VENDOR_HANDLE;
}
