import assert from 'node:assert/strict';
import { SimulatedPlug } from '../../simulators/wemo/switches.ts';
import { Bridge, type BridgeOptions } from '../bridge.ts';
import { freePort } from '../ports.ts';
import { eventually } from '../wait.ts';
import { installBarePlugin } from './bare-plugin.ts';
import { MatterController } from './controller.ts';

async function childBridge(): Promise<{ username: string; port: number; matter: { port: number } }> {
  return { username: '0E:11:22:33:44:66', port: await freePort(), matter: { port: await freePort() } };
}

async function withPlug(
  options: BridgeOptions,
  work: (bridge: Bridge, plug: SimulatedPlug) => Promise<void>,
): Promise<void> {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  const bridge = await Bridge.create({ ...options, config: { ...options.config, wemo: { hosts: [plug.address] } } });
  try {
    if (options.otherPlatforms) installBarePlugin(bridge);
    await bridge.start();
    await work(bridge, plug);
    assert(bridge.running, bridge.log);
    assert.doesNotMatch(bridge.log, /Unexpected error|could not start|Failed to|not enabled for this bridge/);
  } finally {
    // A killed Homebridge would leave its child running for a while.
    await bridge.stop();
    await Promise.all([bridge.dispose(), plug.stop()]);
  }
}

/** Hearth as a child bridge with Matter, under a main bridge without. */
export async function checkOwnChildBridge(installedIn?: string): Promise<void> {
  const child = await childBridge();
  const matter = await MatterController.start();
  await withPlug({ installedIn, config: { _bridge: child } }, async (bridge, plug) => {
    await matter.commission(bridge, child.matter.port);
    await matter.send('Kettle', 'onOff.on');
    assert(plug.on);
    await plug.press();
    await eventually(async () => assert.equal((await matter.read('Kettle', 'onOff')).onOff, false));
    const { findings } = await bridge.control.call('matter.status', {});
    assert(findings.some(({ message }) => message.includes(`Matter port is ${child.matter.port}`)));
  }).finally(() => matter.stop());
}

/** Homebridge then offers Hearth a Matter API whose every call rejects. */
export async function checkOthersChildBridge(installedIn?: string): Promise<void> {
  const otherPlatforms = [{ platform: 'BareMatter', _bridge: await childBridge() }];
  await withPlug({ installedIn, otherPlatforms }, async (bridge, plug) => {
    await eventually(() => bridge.control.call('devices.set', { device: 'Kettle', state: { on: true } }));
    assert(plug.on);
    const { on, findings } = await bridge.control.call('matter.status', {});
    assert.equal(on, false);
    assert.match(findings[0]?.message ?? '', /^It is on for another bridge/);
  });
}
