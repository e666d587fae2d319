import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { ControlClient } from '../../src/client/control-client.ts';
import { isRecord } from '../../src/support/forgiving.ts';
import { Controller, type Pairing } from './controller.ts';
import { freezeWithPairingIntact } from './freeze.ts';
import { freePort } from './ports.ts';
import { inPrivateNetwork } from './private-network.ts';
import { eventually } from './wait.ts';

export const PROJECT_ROOT = path.resolve(path.dirname(new URL(import.meta.url).pathname), '../..');
export const BRIDGE_PIN = '031-45-154';
const BRIDGE_USERNAME = '0E:11:22:33:44:55';
/** The Matter server announces itself in the same words. */
const HAP_IS_UP = /^(?!.*Matter\.js).*is running on port/m;
const LOOPBACK_INTERFACE = process.platform === 'darwin' ? 'lo0' : 'lo';
const START_WITHIN_MS = 60_000;

export interface BridgeOptions {
  /** Hearth's config block, or null for none. Wemo discovery is off unless this turns it on. */
  config?: Record<string, unknown> | null;
  /** The main bridge's Matter settings. Without them Matter is off. */
  matter?: { port: number };
  otherPlatforms?: Record<string, unknown>[];
  env?: Record<string, string>;
  nodeArgs?: string[];
  homebridgeArgs?: string[];
  /** A folder whose `node_modules` has Homebridge and Hearth, and perhaps a UI and a Node. Default: this checkout. */
  installedIn?: string;
  /** Advertise on every interface rather than on loopback. */
  openToLan?: boolean;
  onOutput?: (text: string) => void;
}

export interface CliResult {
  code: number;
  stdout: string;
  stderr: string;
}

/** Real Homebridge in a child process, on scratch storage. Tests, benchmarks and the demo all use it. */
export class Bridge {
  readonly storage = mkdtempSync(path.join(tmpdir(), 'hearth-'));
  readonly control = new ControlClient(this.storage, 'cli');
  readonly port: number;
  /** Change it and restart to try another config. */
  options: BridgeOptions;
  /** Everything printed since the last start. */
  log = '';
  /** From spawning to "is running on port", for the last start. */
  startupMs = 0;
  private child?: ChildProcess;
  private pairing?: Pairing;
  private readonly controllers: Controller[] = [];

  constructor(port: number, options: BridgeOptions) {
    this.port = port;
    this.options = options;
    if (options.installedIn === undefined) {
      mkdirSync(this.pluginFolder);
      symlinkSync(PROJECT_ROOT, path.join(this.pluginFolder, 'homebridge-hearth'));
    }
  }

  static async create(options: BridgeOptions = {}): Promise<Bridge> {
    return new Bridge(await freePort(), options);
  }

  static async start(options: BridgeOptions = {}): Promise<Bridge> {
    const bridge = await Bridge.create(options);
    await bridge.start().catch(async (error: unknown) => {
      await bridge.dispose();
      throw error;
    });
    return bridge;
  }

  get pluginFolder(): string {
    const { installedIn } = this.options;
    return installedIn === undefined ? path.join(this.storage, 'plugins') : path.join(installedIn, 'node_modules');
  }

  /** The Node that runs Homebridge, its UI and the `hearth` command. */
  get node(): string {
    const own = path.join(this.pluginFolder, 'node/bin/node');
    return existsSync(own) ? own : process.execPath;
  }

  get pid(): number | undefined {
    return this.child?.pid;
  }

  get running(): boolean {
    return this.child?.exitCode === null && this.child.signalCode === null;
  }

  /** On the main bridge or a child bridge. */
  private get usesMatter(): boolean {
    return JSON.stringify(this.options).includes('"matter":{');
  }

  /** A file of a package in `installedIn`, or else in this checkout. */
  installed(file: string): string {
    const own = path.join(this.pluginFolder, file);
    return existsSync(own) ? own : path.join(PROJECT_ROOT, 'node_modules', file);
  }

  writeConfig(): void {
    const { config = {}, otherPlatforms = [], openToLan, matter } = this.options;
    const wemo = config && 'wemo' in config ? config.wemo : {};
    const mayDiscover = inPrivateNetwork || openToLan === true;
    // `wemo: undefined` leaves the key out, for a home with no configuration at all.
    const tamed = isRecord(wemo) ? { discovery: false, ...wemo } : wemo;
    if (config && !mayDiscover && !(isRecord(tamed) && tamed.discovery === false)) {
      throw new Error('Wemo discovery would search the real LAN; it needs a private network.');
    }
    const bridge = { name: 'Hearth Bridge', username: BRIDGE_USERNAME, port: this.port, pin: BRIDGE_PIN };
    const platforms = [...(config ? [{ platform: 'Hearth', ...config, wemo: tamed }] : []), ...otherPlatforms];
    // Matter takes only an interface's name.
    const loopback = this.usesMatter ? LOOPBACK_INTERFACE : '127.0.0.1';
    const network = { advertiser: 'ciao', bind: openToLan ? undefined : [loopback] };
    const file = JSON.stringify({ bridge: { ...bridge, ...network, matter }, platforms }, null, 2);
    writeFileSync(path.join(this.storage, 'config.json'), file);
  }

  /** Resolves when HomeKit and the control socket both answer. `keepConfig` uses `config.json` as it is on disk. */
  async start({ keepConfig = false } = {}): Promise<void> {
    const { installedIn = PROJECT_ROOT, nodeArgs = [], homebridgeArgs = [], env, onOutput, config } = this.options;
    if (!keepConfig) this.writeConfig();
    this.log = '';
    this.startupMs = 0;
    const script = path.join(installedIn, 'node_modules/.bin/homebridge');
    const args = ['-U', this.storage, '-P', this.pluginFolder, '--strict-plugin-resolution', '-Q', ...homebridgeArgs];
    // Matter refuses a storage folder that is neither a usual one nor the working directory.
    const cwd = this.usesMatter ? this.storage : undefined;
    const spawnedAt = performance.now();
    const child = spawn(this.node, [...nodeArgs, script, ...args], { cwd, env: { ...process.env, ...env } });
    this.child = child;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text: string) => {
        this.log += text;
        if (!this.startupMs && HAP_IS_UP.test(this.log)) this.startupMs = performance.now() - spawnedAt;
        onOutput?.(text);
      });
    }
    await eventually(
      async () => {
        if (!this.running) return;
        if (!this.startupMs) throw new Error(`Homebridge did not start:\n${this.log}`);
        if (config !== null) await this.control.call('system.status', {});
      },
      START_WITHIN_MS * (this.usesMatter ? 3 : 1),
    );
    if (!this.running) throw new Error(`Homebridge exited:\n${this.log}`);
  }

  /** SIGTERM is an orderly stop and takes Homebridge 5 s; SIGKILL is a power cut. */
  async stop(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<void> {
    await Promise.all(this.controllers.splice(0).map((controller) => controller.close()));
    if (!this.child || !this.running) return;
    const exited = once(this.child, 'exit');
    if (signal === 'SIGKILL') await freezeWithPairingIntact(this.child, this.storage);
    this.child.kill(signal);
    await exited;
  }

  async restart(signal: 'SIGTERM' | 'SIGKILL' = 'SIGTERM'): Promise<void> {
    await this.stop(signal);
    await this.start();
  }

  async dispose(): Promise<void> {
    // A killed process writes no coverage.
    await this.stop(process.env.NODE_V8_COVERAGE ? 'SIGTERM' : 'SIGKILL');
    rmSync(this.storage, { recursive: true, force: true, maxRetries: 3 });
  }

  /** A HomeKit controller on a connection of its own, which lasts until the bridge stops. The first call pairs. */
  async controller(): Promise<Controller> {
    this.pairing ??= await Controller.pair(BRIDGE_USERNAME, this.port, BRIDGE_PIN);
    const controller = new Controller(BRIDGE_USERNAME, this.port, this.pairing);
    this.controllers.push(controller);
    return controller;
  }

  /** Runs the built `hearth` command against this bridge. */
  hearth(...args: string[]): Promise<CliResult> {
    return runHearth(['--storage', this.storage, ...args], this.installed('homebridge-hearth'), this.node);
  }
}

export function runHearth(args: string[], packageRoot = PROJECT_ROOT, node = process.execPath): Promise<CliResult> {
  const script = path.join(packageRoot, 'dist/cli/main.js');
  return new Promise((resolve) => {
    execFile(node, [script, ...args], { timeout: 100_000, maxBuffer: 2 ** 26 }, (error, stdout, stderr) => {
      resolve({ code: error ? Number(error.code ?? 1) : 0, stdout, stderr });
    });
  });
}
