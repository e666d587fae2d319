import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { AccessPoint, type AccessPointOptions } from '../../dev/simulators/wemo/tools/access-point.ts';
import { chooseNetwork } from '../../src/drivers/wemo/setup/networks.ts';
import { WifiSetup } from '../../src/drivers/wemo/setup/wifi-setup.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';
import { hurriedClock, plugIn } from './support.ts';

const PASSWORD = ' correct <horse> & bättery ';
const HOME = `Tom & Jo's <home>`;
const NETWORKS = [
  { ssid: HOME, password: PASSWORD },
  { ssid: 'Cafe' },
  { ssid: 'Mixed', password: PASSWORD, security: 'WPA1PSKWPA2PSK/TKIPAES' },
  { ssid: 'Fussy', password: PASSWORD, security: 'WPA2PSK/TKIPAES', needsCipher: 'AES' },
  { ssid: 'Modern', password: PASSWORD, security: 'Unknown' },
];

async function resetDevice({ rtos, ...options }: Partial<AccessPointOptions> & { rtos?: boolean } = {}) {
  const wemo = await plugIn(new SimulatedPlug({ name: 'New plug', rtos }));
  const point = new AccessPoint(wemo, { networks: NETWORKS, ...options });
  const attempts: string[] = [];
  async function join(ssid = HOME, password = PASSWORD, signal?: AbortSignal) {
    const setup = await WifiSetup.find(wemo.address, {
      clock: hurriedClock(),
      signal,
      onProgress: ({ step, message }) => step === 'joining' && attempts.push(message),
    });
    return setup.join(chooseNetwork(await setup.scan(), ssid), password);
  }
  return { wemo, point, attempts, join };
}

describe('joining Wi-Fi', () => {
  test('sends the request twice, waits for the device, and closes its network', async () => {
    const { wemo, point, join } = await resetDevice();
    expect(await join()).toMatchObject({ ssid: HOME, confirmed: true, device: { serial: wemo.serial } });
    expect(point).toMatchObject({ joined: HOME, closed: true });
    expect(wemo.requests.flatMap(({ action }) => action ?? []).join(' ')).toBe(
      'GetApList GetMetaInfo ConnectHomeNetwork ConnectHomeNetwork GetNetworkStatus GetNetworkStatus CloseSetup SetSetupDoneStatus',
    );
    expect(JSON.stringify(wemo.requests)).not.toContain('horse');
  });

  test('goes straight to the second method on RTOS firmware, which has no CloseSetup', async () => {
    const { attempts, join } = await resetDevice({ rtos: true });
    expect((await join()).confirmed).toBe(true);
    expect(attempts).toEqual([expect.stringContaining('method 2 without')]);
  });

  test('goes straight to the first method on late OpenWrt firmware, which claims RTOS too', async () => {
    const { wemo, attempts, join } = await resetDevice();
    Object.assign(wemo.fields, { rtos: 1, iot: 1 });
    await join();
    expect(attempts).toEqual([expect.stringContaining('method 1 with ')]);
  });

  test.each([
    [2, false, 2],
    [3, true, 3],
    [1, false, 4],
    [2, true, 5],
    [3, false, 6],
  ] as const)('finds method %i (lengths: %s) when the flags mislead', async (method, withLengths, tries) => {
    const { point, attempts, join } = await resetDevice({ method, withLengths });
    await join();
    expect([point.joined, attempts.length]).toEqual([HOME, tries]);
  });

  test.each([
    ['Cafe', 'NONE'],
    ['Mixed', 'TKIPAES'],
    ['Fussy', 'AES'],
  ])('joins %s with the cipher %s', async (ssid, encrypt) => {
    const { wemo, point, join } = await resetDevice();
    await join(ssid);
    expect(point.joined).toBe(ssid);
    expect(wemo.calls('ConnectHomeNetwork').at(-1)).toMatchObject({ encrypt });
  });

  test('blames the password only after every method, and leaves the device ready for another try', async () => {
    const { point, attempts, join } = await resetDevice();
    await expect(join(HOME, 'wrong password')).rejects.toThrow(/could not join .*; check the password\.$/);
    expect([attempts.length, point.closed]).toEqual([6, false]);
    expect((await join()).confirmed).toBe(true);
  });

  test('refuses a password that cannot be one, before sending anything', async () => {
    const { wemo, join } = await resetDevice();
    await expect(join(HOME, 'short')).rejects.toThrow('8 to 64 characters');
    await expect(join(HOME, Buffer.from(PASSWORD, 'utf16le').toString())).rejects.toThrow('plain UTF-8');
    expect(wemo.calls('ConnectHomeNetwork')).toEqual([]);
  });

  test('gives up on a device that keeps trying', async () => {
    const { point, join } = await resetDevice();
    point.faults.stalls = true;
    await expect(join('Cafe')).rejects.toThrow('nearer to the router');
  });

  test('claims no success for a device that leaves without a word', async () => {
    const { point, join } = await resetDevice();
    point.faults.leaves = true;
    expect(await join()).toMatchObject({ confirmed: false, message: expect.stringContaining('before it confirmed') });
  });

  test('stops when it is cancelled', async () => {
    const { wemo, join } = await resetDevice();
    const cancel = new AbortController();
    wemo.onRequest = ({ action }) => action === 'ConnectHomeNetwork' && cancel.abort(new Error('Cancelled.'));
    await expect(join(HOME, PASSWORD, cancel.signal)).rejects.toThrow('Cancelled.');
    expect(wemo.calls('ConnectHomeNetwork')).toHaveLength(1);
  });

  test('says which network to join when no device answers', async () => {
    const { wemo, join } = await resetDevice();
    wemo.faults.intercept = () => 'drop';
    await expect(join()).rejects.toThrow('join this computer to the "WeMo.…" Wi-Fi network');
  });
});

describe('"hearth wemo setup", with no Homebridge', () => {
  const command = (address: string) => {
    const script = path.join(PROJECT_ROOT, 'dist/cli/main.js');
    return [process.execPath, script, '--storage', scratchFolder(), 'wemo', 'setup', '--address', address];
  };

  function run([program = '', ...args]: string[]) {
    const child = spawn(program, args);
    afterThisTest(() => child.kill());
    const output = { stdout: '', stderr: '' };
    child.stdout.on('data', (text) => (output.stdout += text));
    child.stderr.on('data', (text) => (output.stderr += text));
    return { input: child.stdin, output, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
  }

  test('lists the networks, reads the answers from a pipe, and shows progress', async () => {
    const { wemo, point } = await resetDevice();
    const { input, done } = run([...command(wemo.address), '--json']);
    input.end(`\ufeff1\r\n${PASSWORD}\r\n`);
    const { code, stdout, stderr } = await done;
    expect([code, JSON.parse(stdout).confirmed, point.joined]).toEqual([0, true, HOME]);
    expect(stderr).toMatch(/^2 +Cafe +90 % +open$/m);
    expect(stderr).toMatch(/Modern.*WPA3[^]*attempt 1 of 6/);
    expect(stderr).not.toContain('horse');
  });

  test('fails in one sentence when nobody answers', async () => {
    const { wemo } = await resetDevice();
    const { input, done } = run([...command(wemo.address), '--ssid', 'mixed']);
    input.end();
    expect(await done).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/pipe it in as one line\.\n$/),
    });
  });

  // util-linux's `script` provides the terminal.
  const hasTerminal = String(spawnSync('script', ['--version']).stdout).includes('util-linux');
  (hasTerminal ? test : test.skip)('echoes the network in a terminal, but not the password', async () => {
    const { wemo, point } = await resetDevice();
    const line = command(wemo.address).map((word) => `'${word}'`);
    const { input, output, done } = run(['script', '-qec', line.join(' '), '/dev/null']);
    await eventually(() => expect(output.stdout).toContain('number or name'));
    input.write('mIxEd\r');
    await eventually(() => expect(output.stdout).toContain('Password of Mixed'));
    input.write(`${PASSWORD}\r`);
    const { code, stdout } = await done;
    expect([code, point.joined]).toEqual([0, 'Mixed']);
    expect(stdout).toContain('mIxEd');
    expect(stdout).not.toContain('horse');
  });
});
