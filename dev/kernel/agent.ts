import { type ChildProcess, exec, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ControlClient } from '../../src/client/control-client.ts';
import { messageOf } from '../../src/support/errors.ts';
import type { Reply, Requests } from './requests.ts';

// Runs as root in the guest, from the project's folder, and works Homebridge for the host.

const HOMEBRIDGE_USER = 1000;
const BRIDGE = { name: 'Kernel', username: '0E:11:22:33:44:55', pin: '031-45-154', advertiser: 'ciao', bind: ['lo'] };

let homebridge: ChildProcess | undefined;
let control: ControlClient | undefined;
let log = '';

const handlers: { [Name in keyof Requests]: (params: Requests[Name]['params']) => Promise<Requests[Name]['result']> } =
  {
    async start({ config }) {
      const storage = mkdtempSync('/tmp/homebridge-');
      const plugins = path.join(storage, 'plugins');
      chownSync(storage, HOMEBRIDGE_USER, HOMEBRIDGE_USER);
      mkdirSync(plugins);
      symlinkSync(process.cwd(), path.join(plugins, 'homebridge-hearth'));
      const platforms = [{ platform: 'Hearth', wemo: { discovery: false }, ...config }];
      writeFileSync(path.join(storage, 'config.json'), JSON.stringify({ bridge: BRIDGE, platforms }));
      const args = [
        'node_modules/.bin/homebridge',
        '-U',
        storage,
        '-P',
        plugins,
        '--strict-plugin-resolution',
        '-Q',
        '-D',
      ];
      const child = spawn('vm-user', ['--hb-service', process.execPath, ...args]);
      log = '';
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (text: Buffer) => (log += text.toString()));
      homebridge = child;
      control = new ControlClient(storage, 'cli');
      while (!(await control.call('system.status', {}).then(Boolean, () => false))) {
        if (child.exitCode !== null) throw new Error('Homebridge did not start.');
        await delay(500);
      }
      return null;
    },
    async stop() {
      if (homebridge?.kill('SIGTERM')) await once(homebridge, 'exit');
      return null;
    },
    call: async ({ method, params }) => control?.call(method as 'devices.list', params as never),
    shell: async ({ command }) => (await promisify(exec)(command)).stdout,
    sleep: ({ ms }) => delay(ms, null),
    log: () => Promise.resolve(log),
  };

for await (const line of createInterface({ input: process.stdin })) {
  const { name, params } = JSON.parse(line) as { name: keyof Requests | 'exit'; params: never };
  if (name === 'exit') break;
  const outcome = await handlers[name](params).then(
    (result) => ({ result }),
    (error: unknown) => ({ error: messageOf(error) }),
  );
  console.log(JSON.stringify({ ...outcome, nowMs: performance.now() } satisfies Reply));
}
process.exit();
