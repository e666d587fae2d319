import assert from 'node:assert/strict';
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { type Bridge, PROJECT_ROOT } from '../bridge.ts';
import { freePort } from '../ports.ts';
import { inPrivateNetwork } from '../private-network.ts';
import { eventually } from '../wait.ts';
import type { Methods, Reply } from './controller-process.ts';

export type Fields = Record<string, unknown>;

export interface Listed {
  endpoint: number;
  name: string;
  uniqueId: string;
  serial: string;
  reachable: boolean;
  types: number[];
}

/** What Homebridge has stored about pairing with its one Matter bridge. */
export function matterPairing({ storage }: Bridge): Promise<{ passcode: number; manualPairingCode: string }> {
  return eventually(() => {
    const folder = path.join(storage, 'matter');
    const [bridge = ''] = readdirSync(folder).filter((name) => /^[\dA-F]{12}$/i.test(name));
    return JSON.parse(readFileSync(path.join(folder, bridge, 'commissioning.json'), 'utf8')) as never;
  }, 60_000);
}

/** A real Matter controller. Devices are named as the bridge names them. */
export class MatterController {
  private readonly storage = mkdtempSync(path.join(tmpdir(), 'hearth-controller-'));
  private readonly child: ChildProcess;
  private readonly ready: Promise<unknown>;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private readonly numbers = new Map<string, number>();
  private calls = 0;

  private constructor(port: number) {
    const script = path.join(PROJECT_ROOT, 'dev/harness/matter/controller-process.ts');
    this.child = fork(script, [this.storage, String(port)], { execArgv: ['--disable-warning=ExperimentalWarning'] });
    this.ready = Promise.race([once(this.child, 'message'), once(this.child, 'exit')]);
    this.child.on('message', (reply: Reply) => this.waiting.get(reply.id)?.(reply));
    this.child.on('exit', () => {
      for (const [id, settle] of this.waiting) settle({ id, error: { message: 'The controller has exited.' } });
    });
  }

  /** It goes on loading in the background. */
  static async start(): Promise<MatterController> {
    if (!inPrivateNetwork) throw new Error('Matter would announce itself on the real LAN; it needs a private network.');
    return new MatterController(await freePort());
  }

  async commission(bridge: Bridge, port: number): Promise<void> {
    await this.call('commission', { port, passcode: (await matterPairing(bridge)).passcode });
  }

  async call<Name extends keyof Methods>(
    method: Name,
    params: Parameters<Methods[Name]>[0],
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    await this.ready;
    const id = ++this.calls;
    const { result, error } = await new Promise<Reply>((resolve, reject) => {
      this.waiting.set(id, resolve);
      this.child.send({ id, method, params }, (failure) => failure && reject(failure));
    }).finally(() => this.waiting.delete(id));
    if (error) throw Object.assign(new Error(error.message), { code: error.code });
    // Under Jest, a message's arrays and objects are of another realm, and would equal none of the test's.
    return JSON.parse(JSON.stringify(result)) as never;
  }

  async list(): Promise<Listed[]> {
    const information = await this.call('read', { cluster: 'bridgedDeviceBasicInformation' });
    const descriptors = await this.call('read', { cluster: 'descriptor' });
    const listed = Object.entries(information).map(([number, { nodeLabel, uniqueId, serialNumber, reachable }]) => {
      const types = (descriptors[Number(number)]?.deviceTypeList ?? []) as { deviceType: number }[];
      const described = { name: nodeLabel, uniqueId, serial: serialNumber, reachable };
      return { ...described, endpoint: Number(number), types: types.map(({ deviceType }) => deviceType) } as Listed;
    });
    for (const { name, endpoint } of listed) this.numbers.set(name, endpoint);
    return listed;
  }

  /** Waits for the device to be on the bridge. */
  endpointOf(name: string): Promise<number> {
    return eventually(async () => {
      if (!this.numbers.has(name)) await this.list();
      const number = this.numbers.get(name);
      if (number === undefined) throw new Error(`The bridge has no ${name}.`);
      return number;
    });
  }

  async read(name: string, cluster: string): Promise<Fields> {
    const endpoint = await this.endpointOf(name);
    return (await this.call('read', { endpoint, cluster }))[endpoint] ?? {};
  }

  /** `command` is such as `onOff.on`. A failure has Matter's status as its `code`. */
  async send(name: string, command: string, fields?: Fields): Promise<void> {
    const [cluster = '', verb = ''] = command.split('.');
    const endpoint = await this.endpointOf(name);
    // The controller learns of a new endpoint before it learns of its clusters.
    await eventually(async () => assert((await this.call('subscribed', { endpoint, cluster })).acceptedCommandList));
    await this.call('invoke', { endpoint, cluster, command: verb, fields });
  }

  /** `attribute` is such as `fanControl.fanMode`. */
  async write(name: string, attribute: string, value: unknown): Promise<void> {
    const [cluster = '', field = ''] = attribute.split('.');
    await this.call('write', { endpoint: await this.endpointOf(name), cluster, attribute: field, value });
  }

  async stop(): Promise<void> {
    if (this.child.exitCode === null && this.child.kill('SIGKILL')) await once(this.child, 'exit');
    rmSync(this.storage, { recursive: true, force: true });
  }
}
