import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { diagnose } from '../../homebridge-ui/relay/diagnostics.ts';
import { Bridge, BRIDGE_PIN } from '../../dev/harness/bridge.ts';
import { NO_RESPONSE } from '../../dev/harness/controller.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { lockFolder } from '../../src/support/folder-lock.ts';
import { createRig } from '../mqtt/rig.ts';
import { afterThisTest } from '../support/home.ts';

test('of two child bridges one runs, and it keeps the folder over its own crash', async () => {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  afterThisTest(() => plug.stop());
  const block = async (name: string) => ({
    platform: 'Hearth',
    name,
    wemo: { discovery: false, hosts: [plug.address] },
    _bridge: { username: `0E:11:22:33:44:${name}`, port: await freePort(), pin: BRIDGE_PIN },
  });
  const bridge = await Bridge.start({ config: await block('A1'), otherPlatforms: [await block('B2')] });
  const children = () =>
    execFileSync('pgrep', ['-P', String(bridge.pid)], { encoding: 'utf8' })
      .match(/\d+/g)!
      .map(Number);
  afterThisTest(async () => {
    const pids = children();
    await bridge.stop('SIGKILL');
    for (const pid of pids) process.kill(pid, 'SIGKILL');
    await bridge.dispose();
  });
  const idlePid = () =>
    eventually(async () => {
      const findings = JSON.stringify(await bridge.control.call('system.doctor', {}));
      return Number(/second Hearth \(process (\d+)\) stands idle/.exec(findings)![1]);
    }, 40_000);
  const kettles = (name: string) => {
    try {
      return JSON.parse(
        readFileSync(path.join(bridge.storage, `accessories/cachedAccessories.0E11223344${name}`), 'utf8'),
      ).length;
    } catch {
      return 0;
    }
  };

  const idle = await idlePid();
  await eventually(() => expect(kettles('A1') + kettles('B2')).toBe(1));
  expect(bridge.log.match(/stands idle/g)).toHaveLength(1);

  process.kill(
    children().find((pid) => pid !== idle)!,
    'SIGKILL',
  );
  await eventually(() => expect(bridge.log).toMatch(/SIGKILL/));
  expect(await idlePid()).toBe(idle);
  await eventually(() => bridge.control.call('devices.set', { device: 'Kettle', state: { on: true } }));
  expect([plug.on, kettles('A1') + kettles('B2')]).toEqual([true, 1]);
  expect(bridge.log).not.toContain('so this one starts');
}, 120_000);

test('while its predecessor lingers Hearth is idle and No Response; then it starts, and traces', async () => {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  afterThisTest(() => plug.stop());
  const rig = await createRig({});
  afterThisTest(() => rig.dispose());
  const { bridge } = rig;
  await rig.start();
  await bridge.control.call('wemo.add', { address: plug.address });
  await rig.must('add', { name: 'Fan', service_name: 'Fan', service: 'Switch' });
  const find = async (home: any) => [await home.find('Kettle', 'On'), await home.find('Fan', 'On')];
  const before = await bridge.controller();
  const ids = await eventually(() => find(before));
  await bridge.stop('SIGKILL');

  const release = lockFolder(bridge.storage)!;
  afterThisTest(release);
  bridge.options.homebridgeArgs = ['-D'];
  const started = bridge.start();
  await eventually(() => expect(bridge.log).toMatch(/^(?=.*stands idle)(?=.*is running on port)/s), 40_000);
  const home = await bridge.controller();
  expect(await find(home)).toEqual(ids);
  for (const id of ids) {
    expect([(await home.read(id)).status, await home.write({ [id]: true })]).toEqual([NO_RESPONSE, NO_RESPONSE]);
  }
  expect(plug.on).toBe(false);

  release();
  await started;
  for (const id of ids) {
    await eventually(async () => expect((await home.read(id)).status).toBe(0));
    expect(await home.write({ [id]: true })).toBe(0);
  }
  expect([plug.on, await find(home)]).toEqual([true, ids]);

  await rig.flow.request('get', { name: 'Fan', password: 'SECRET' });
  const traced = /\/to\/get.*"name\\?":\\?"Fan.*\(hidden\)/s;
  await eventually(() => expect(bridge.log).toMatch(traced));
  const reports = [
    JSON.stringify((await diagnose(bridge.control, {})).exchanges),
    (await bridge.hearth('doctor', '--exchanges')).stdout,
  ];
  for (const report of reports) expect(report).toMatch(traced);
  expect(bridge.log + reports.join()).not.toContain('SECRET');
}, 120_000);
