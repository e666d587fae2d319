import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { Message, type MessageBus, sessionBus, Variant } from '@jellybrick/dbus-next';

const DEVICE = 'org.bluez.Device1';
const PROPERTIES = 'org.freedesktop.DBus.Properties';
const SIGNATURES: Partial<Record<string, string>> = { RSSI: 'n', Flags: 'as', UUIDs: 'as', ServiceData: 'a{sv}' };
const FIRST_HANDLE = 0x40;
/** BlueZ takes 2 to 3 s. */
const DISCONNECT_MS = 150;

const method = (name: string, inputs: string[] = [], output?: string): string =>
  `<method name="${name}">${inputs.map((type) => `<arg type="${type}" direction="in"/>`).join('')}${
    output ? `<arg type="${output}" direction="out"/>` : ''
  }</method>`;
const signal = (name: string, types: string[]): string =>
  `<signal name="${name}">${types.map((type) => `<arg type="${type}"/>`).join('')}</signal>`;

/** Every object claims every interface, which does for a client that knows what it wants. */
const INTROSPECTION = `<node>${Object.entries({
  'org.freedesktop.DBus.ObjectManager': [
    method('GetManagedObjects', [], 'a{oa{sa{sv}}}'),
    signal('InterfacesAdded', ['o', 'a{sa{sv}}']),
    signal('InterfacesRemoved', ['o', 'as']),
  ],
  [PROPERTIES]: [signal('PropertiesChanged', ['s', 'a{sv}', 'as'])],
  'org.bluez.Adapter1': [method('SetDiscoveryFilter', ['a{sv}']), method('StartDiscovery'), method('StopDiscovery')],
  [DEVICE]: [method('Connect'), method('Disconnect')],
  'org.bluez.GattCharacteristic1': [method('ReadValue', ['a{sv}'], 'ay'), method('WriteValue', ['ay', 'a{sv}'])],
  'org.bluez.GattDescriptor1': [method('ReadValue', ['a{sv}'], 'ay')],
})
  .map(([name, members]) => `<interface name="${name}">${members.join('')}</interface>`)
  .join('')}</node>`;

/** A device that BlueZ remembers, with the characteristic `aaa1` to write to, and `aaa2`. */
export class BluezDevice {
  readonly address: string;
  readonly path: string;
  readonly properties: Record<string, unknown>;
  /** Of `aaa1` and `aaa2`. */
  flags = [['write-without-response'], ['notify']];
  advertised: Record<string, unknown>;
  onAir = true;
  /** Reads fail with this. */
  readError?: string;
  received: string[] = [];
  /** The link as Linux knows it. */
  link?: { handle: number; dead: boolean };
  /** Linux has lost track of its link, and refuses every connect. */
  wedged = false;

  constructor(address: string, name: string, adapter: number) {
    this.address = address;
    this.path = `/org/bluez/hci${adapter}/dev_${address.replaceAll(':', '_')}`;
    this.advertised = { Name: name, RSSI: -60 };
    this.properties = { Address: address, Name: name, Connected: false, ServicesResolved: false };
  }
}

/** BlueZ 5.66 on Linux 6.1, as a client sees it on a real, private bus. It needs `dbus-daemon`. */
export class SimulatedBluez {
  readonly env: Record<string, string>;
  /** In the order in which it lists them. */
  adapters = [0];
  /** The reads that went to a dead link. */
  unanswered = 0;
  private running = true;
  private readonly devices: BluezDevice[] = [];
  private readonly folder: string;
  private readonly daemon: ChildProcess;
  private readonly bus: MessageBus;

  private constructor(folder: string, daemon: ChildProcess) {
    this.folder = folder;
    this.daemon = daemon;
    const busAddress = `unix:path=${folder}/bus`;
    this.env = { DBUS_SYSTEM_BUS_ADDRESS: busAddress };
    this.bus = sessionBus({ busAddress });
    (this.bus as NodeJS.EventEmitter).on('error', () => undefined);
    this.bus.addMethodHandler((call) => {
      const reply = this.answer(call);
      if (reply) this.bus.send(reply);
      return true;
    });
  }

  static async start(): Promise<SimulatedBluez> {
    const folder = mkdtempSync(path.join(tmpdir(), 'bluez-'));
    const policy = '<allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>';
    const config = `<listen>unix:path=${folder}/bus</listen><policy context="default">${policy}</policy>`;
    writeFileSync(`${folder}/config`, `<busconfig>${config}</busconfig>`);
    const args = ['--nofork', '--print-address', `--config-file=${folder}/config`];
    const daemon = spawn('dbus-daemon', args, { stdio: ['ignore', 'pipe', 'ignore'] });
    await once(daemon.stdout, 'data');
    const bluez = new SimulatedBluez(folder, daemon);
    await bluez.bus.requestName('org.bluez');
    return bluez;
  }

  add(address: string, name: string, adapter = 0): BluezDevice {
    const device = new BluezDevice(address, name, adapter);
    this.devices.push(device);
    return device;
  }

  /** A program that uses the hci binding starts. Neither Linux nor BlueZ notices that the links are gone. */
  resetAdapter(): void {
    for (const { link } of this.devices) if (link) link.dead = true;
  }

  /** bluetoothd dies without a word. */
  crash(): void {
    this.running = false;
    this.bus.disconnect();
  }

  async stop(): Promise<void> {
    this.crash();
    if (this.daemon.kill()) await once(this.daemon, 'exit');
    rmSync(this.folder, { recursive: true, force: true });
  }

  private answer(call: Message): Message | undefined {
    const done = (signature?: string, ...body: unknown[]): Message => Message.newMethodReturn(call, signature, body);
    const failed = (text: string): Message => Message.newError(call, 'org.bluez.Error.Failed', text);
    if (call.member === 'Introspect') return done('s', INTROSPECTION);
    if (call.member === 'GetManagedObjects') return done('a{oa{sa{sv}}}', this.objects());
    if (call.member === 'StartDiscovery') setImmediate(() => this.hearEachOnce());
    if (call.member === 'StopDiscovery') for (const each of this.devices) this.change(each, { RSSI: undefined });
    const device = this.devices.find((each) => call.path.startsWith(each.path));
    if (!device) return done();

    const { link } = device;
    if (call.member === 'Connect') {
      if (device.wedged) return failed('Input/output error');
      device.link ??= { handle: this.freeHandle(), dead: false };
      this.change(device, { Name: 'GATT name', Connected: true, ServicesResolved: true });
    } else if (call.member === 'Disconnect') {
      setTimeout(() => {
        this.disconnect(device);
        if (this.running) this.bus.send(done());
      }, DISCONNECT_MS);
      return undefined;
    } else if (!link) return failed('Not connected');
    else if (call.member === 'WriteValue') {
      this.reachedBy(device)?.received.push((call.body[0] as Buffer).toString('hex'));
    } else if (device.readError) return failed(device.readError);
    else if (!link.dead) return done('ay', Buffer.alloc(2));
    else {
      this.unanswered++;
      return undefined;
    }
    return done();
  }

  /** What is sent with a handle reaches whoever has that handle now. */
  private reachedBy({ link }: BluezDevice): BluezDevice | undefined {
    return this.devices.find((each) => each.link?.dead === false && each.link.handle === link?.handle);
  }

  private disconnect(device: BluezDevice): void {
    const reached = this.reachedBy(device) ?? device;
    device.wedged ||= reached !== device;
    for (const each of new Set([device, reached])) {
      each.link = undefined;
      this.change(each, { Connected: false, ServicesResolved: false });
    }
  }

  private freeHandle(): number {
    const taken = this.devices.map(({ link }) => (link?.dead === false ? link.handle : undefined));
    let handle = FIRST_HANDLE;
    while (taken.includes(handle)) handle++;
    return handle;
  }

  private hearEachOnce(): void {
    for (const each of this.devices) if (each.onAir && each.link?.dead !== false) this.change(each, each.advertised);
  }

  private change(device: BluezDevice, changes: Record<string, unknown>): void {
    Object.assign(device.properties, changes);
    const withdrawn = Object.keys(changes).filter((name) => changes[name] === undefined);
    const body = [DEVICE, variants(changes), withdrawn];
    if (this.running) this.bus.send(Message.newSignal(device.path, PROPERTIES, 'PropertiesChanged', 'sa{sv}as', body));
  }

  private objects(): Record<string, object> {
    const objects: Record<string, object> = {};
    const add = (at: string, kind: string, properties: Record<string, unknown>): void => {
      objects[at] = { [`org.bluez.${kind}1`]: variants(properties) };
    };
    const uuid = (short: string): string => `0000${short}-0000-1000-8000-00805f9b34fb`;
    for (const number of this.adapters) add(`/org/bluez/hci${number}`, 'Adapter', { Powered: true });
    for (const { path: at, properties, flags } of this.devices) {
      add(at, 'Device', properties);
      add(`${at}/service`, 'GattService', { UUID: uuid('aaa0') });
      for (const [index, Flags] of flags.entries()) {
        add(`${at}/service/char${index}`, 'GattCharacteristic', { UUID: uuid(`aaa${index + 1}`), Flags });
        const tells = Flags.includes('notify') || Flags.includes('indicate');
        if (tells) add(`${at}/service/char${index}/setting`, 'GattDescriptor', { UUID: uuid('2902') });
      }
    }
    return objects;
  }
}

function variants(properties: Record<string, unknown>): Record<string, Variant> {
  const present = Object.entries(properties).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    present.map(([name, value]) => {
      const plain = typeof value === 'boolean' ? 'b' : 's';
      return [name, new Variant(name === 'ManufacturerData' ? 'a{qv}' : (SIGNATURES[name] ?? plain), value)];
    }),
  );
}
