import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Server } from 'node:net';
import path from 'node:path';
import { type Bridge, PROJECT_ROOT } from './bridge.ts';
import { freePort } from './ports.ts';
import { eventually } from './wait.ts';

const START_WITHIN_MS = 90_000;

/** The UI wants a first user even when it asks nobody to log in. */
export const UI_LOGIN = { name: 'Demo', username: 'demo', password: 'demo' };

interface Manifest {
  version: string;
}

export interface UiOptions {
  port?: number;
  /** Listen on every interface rather than on loopback. The UI has a terminal, so it then asks for `password`. */
  openToLan?: boolean;
  password?: string;
  onOutput?: (text: string) => void;
}

/** The real Homebridge UI in a child process, on a bridge's storage. The bridge need not be running. */
export class HomebridgeUi {
  readonly url: string;
  log = '';
  private readonly child: ChildProcess;
  private readonly deadEnd: Server;

  private constructor(bridge: Bridge, port: number, deadEnd: Server, options: UiOptions) {
    this.url = `http://127.0.0.1:${port}`;
    this.deadEnd = deadEnd;
    const proxy = `http://127.0.0.1:${(deadEnd.address() as AddressInfo).port}`;
    const env = {
      ...process.env,
      UIX_STORAGE_PATH: bridge.storage,
      UIX_CONFIG_PATH: configPath(bridge),
      UIX_CUSTOM_PLUGIN_PATH: bridge.pluginFolder,
      UIX_STRICT_PLUGIN_RESOLUTION: '1',
      ...Object.fromEntries(['http_proxy', 'https_proxy', 'npm_config_https_proxy'].map((name) => [name, proxy])),
      ...Object.fromEntries(['no_proxy', 'NO_PROXY', 'npm_config_no_proxy'].map((name) => [name, ''])),
    };
    const homebridge = JSON.parse(readFileSync(bridge.installed('homebridge/package.json'), 'utf8')) as Manifest;
    const args = [bridge.installed('homebridge-config-ui-x/dist/main.js'), homebridge.version];
    this.child = spawn(bridge.node, [path.join(PROJECT_ROOT, 'dev/harness/ui-main.js'), ...args], { env });
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.log += text;
        options.onOutput?.(text);
      });
    }
  }

  static async start(bridge: Bridge, options: UiOptions = {}): Promise<HomebridgeUi> {
    const { port = await freePort(), openToLan = false, password = UI_LOGIN.password } = options;
    addPlatform(bridge, {
      platform: 'config',
      host: openToLan ? '0.0.0.0' : '127.0.0.1',
      port,
      auth: openToLan ? 'form' : 'none',
      lang: 'en',
      lightingMode: 'auto',
    });
    // The UI looks for updates of itself and of every plugin. This proxy refuses; hanging up would make it wait.
    const deadEnd = createServer((socket) => {
      socket.on('error', () => socket.destroy());
      socket.once('data', () => socket.end('HTTP/1.1 404 Not Found\r\nConnection: close\r\nContent-Length: 0\r\n\r\n'));
    }).listen(0, '127.0.0.1');
    await once(deadEnd, 'listening');
    const ui = new HomebridgeUi(bridge, port, deadEnd, options);
    await ui.setUp(password).catch(async (error: unknown) => {
      await ui.stop();
      throw error;
    });
    return ui;
  }

  private get running(): boolean {
    return this.child.exitCode === null && this.child.signalCode === null;
  }

  /** The plugin's own UI server ends with it. */
  async stop(): Promise<void> {
    this.deadEnd.close();
    if (!this.running) return;
    const exited = once(this.child, 'exit');
    this.child.kill('SIGKILL');
    await exited;
  }

  private async setUp(password: string): Promise<void> {
    await eventually(async () => {
      if (this.running) await (await fetch(`${this.url}/api/auth/settings`)).arrayBuffer();
    }, START_WITHIN_MS);
    if (!this.running) throw new Error(`The Homebridge UI exited:\n${this.log}`);
    const response = await fetch(`${this.url}/api/setup-wizard/create-first-user`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ ...UI_LOGIN, password }),
    });
    const answer = await response.text();
    // 403: this storage has its first user already.
    if (!response.ok && response.status !== 403) throw new Error(`The Homebridge UI refused its first user: ${answer}`);
  }
}

function configPath(bridge: Bridge): string {
  return path.join(bridge.storage, 'config.json');
}

/** Also among the bridge's options, so that the block outlives a restart. */
function addPlatform(bridge: Bridge, block: Record<string, unknown>): void {
  const replaceIn = (blocks: Record<string, unknown>[] = []): Record<string, unknown>[] => [
    ...blocks.filter(({ platform }) => platform !== block.platform),
    block,
  ];
  bridge.options.otherPlatforms = replaceIn(bridge.options.otherPlatforms);
  if (!existsSync(configPath(bridge))) bridge.writeConfig();
  const config = JSON.parse(readFileSync(configPath(bridge), 'utf8')) as { platforms: Record<string, unknown>[] };
  writeFileSync(configPath(bridge), JSON.stringify({ ...config, platforms: replaceIn(config.platforms) }, null, 2));
}
