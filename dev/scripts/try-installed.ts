import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { Bridge, type BridgeOptions } from '../harness/bridge.ts';
import { findChromium, launchBrowser, newTab, openSettings } from '../harness/browser.ts';
import { compileExamples, runExamples, startExampleDevices } from '../harness/client-examples.ts';
import { MATTER_CHECKS } from '../harness/matter/checks.ts';
import { checkOthersChildBridge, checkOwnChildBridge } from '../harness/matter/child-bridges.ts';
import { MatterHome } from '../harness/matter/home.ts';
import { freePort } from '../harness/ports.ts';
import { inPrivateNetwork } from '../harness/private-network.ts';
import { HomebridgeUi } from '../harness/ui.ts';
import { eventually } from '../harness/wait.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import { SimulatedPlug } from '../simulators/wemo/switches.ts';
import { configJsonSchema, fieldsOf, type SchemaNode } from '../../src/config/json-schema.ts';
import { socketPath } from '../../src/control/wire.ts';

// Uses the Hearth and the host that dev/scripts/installed.ts has installed. The arguments name the parts to run.

const installedIn = process.env.HEARTH_INSTALLED_IN ?? '';
const air = await VirtualRadio.start();

async function step(name: string, possible: boolean, work: () => Promise<void> | void): Promise<void> {
  if (possible) await work();
  console.log(`  ${possible ? 'ok' : 'skipped'}: ${name}`);
}

async function withBridge(options: BridgeOptions, work: (bridge: Bridge) => Promise<void>): Promise<void> {
  const bridge = await Bridge.start({ installedIn, env: air.env, ...options });
  try {
    await work(bridge);
    assert(bridge.running || bridge.log.includes('Got SIGTERM'), bridge.log);
    assert.doesNotMatch(bridge.log, /Unexpected error|could not start|\bat .*:\d+:\d+/);
  } finally {
    await bridge.dispose();
  }
}

async function useIt(): Promise<void> {
  const plug = await new SimulatedPlug({ name: 'Kettle' }).start();
  const strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  const config = {
    wemo: { hosts: [plug.address], callbackPort: await freePort() },
    strips: [{ name: 'Desk', address: strip.address }],
    remote: { enabled: true, host: '127.0.0.1', port: await freePort() },
  };
  await withBridge({ config }, async (bridge) => {
    await step('HomeKit switches a Wemo', true, async () => {
      const controller = await bridge.controller();
      const on = await eventually(() => controller.find('Kettle', 'On'));
      assert.deepEqual([await controller.write({ [on]: true }), plug.on], [0, true]);
    });
    await step('hearth switches a strip, through the radio process', true, async () => {
      assert.equal((await bridge.hearth('on', 'Desk')).stderr, '');
      await eventually(() => assert(strip.state.on));
    });
    const { homebridge, node } = await bridge.control.call('system.status', {});
    await step(`it runs on Homebridge ${homebridge} and Node ${node}`, true, () => {
      assert(execFileSync(bridge.node, ['--version'], { encoding: 'utf8' }).includes(node));
    });
    await step('the hearth command and the effects export are there', true, () => {
      const hearth = realpathSync(bridge.installed('homebridge-hearth'));
      const options = { cwd: installedIn, encoding: 'utf8' } as const;
      assert.match(execFileSync(path.join(hearth, '../.bin/hearth'), ['--version'], options), /^\d+\./);
      execFileSync(bridge.node, ['--input-type=module', '-e', 'import "homebridge-hearth/effects"'], options);
      assert(existsSync(path.join(hearth, 'dist/types/effects/index.d.ts')));
    });
    await step('the settings page switches a Wemo', findChromium() !== undefined, async () => {
      const [ui, browser] = await Promise.all([HomebridgeUi.start(bridge), launchBrowser()]);
      try {
        const frame = await openSettings((await newTab(browser)).page, ui);
        await frame.getByRole('switch', { name: 'Kettle' }).click();
        await eventually(() => assert(!plug.on));
      } finally {
        await Promise.all([browser.close(), ui.stop()]);
      }
    });
    await step('SIGTERM ends the radio process and frees the ports', true, async () => {
      assert.equal(air.hosts.size, 1);
      await bridge.stop('SIGTERM');
      await eventually(() => assert.equal(air.hosts.size, 0));
      assert(!existsSync(socketPath(bridge.storage)));
      await bridge.start();
      const problems = (await bridge.control.call('system.doctor', {})).filter(({ status }) => status === 'problem');
      assert.deepEqual(problems, []);
    });
  }).finally(() => plug.stop());
}

async function useClient(): Promise<void> {
  const devices = Object.values(await startExampleDevices());
  const config = {
    wemo: { hosts: devices.map(({ address }) => address) },
    remote: { enabled: true, host: '127.0.0.1', port: await freePort() },
  };
  await withBridge({ config }, async (bridge) => {
    await runExamples(bridge);
    await compileExamples(bridge);
  }).finally(() => Promise.all(devices.map((device) => device.stop())));
}

async function useMatter(): Promise<void> {
  const home = new MatterHome();
  try {
    await home.start(installedIn);
    for (const [title, check] of MATTER_CHECKS) await step(`Matter: ${title}`, true, () => check(home));
  } finally {
    await home.stop();
  }
}

async function useChildBridges(): Promise<void> {
  await Promise.all([checkOwnChildBridge(installedIn), checkOthersChildBridge(installedIn)]);
}

/** A value for every field. `typed` ones fit their types, as those of Homebridge's verification do. */
function nonsense(node: SchemaNode, typed: boolean): unknown {
  if (node.type === 'object') {
    return Object.fromEntries(fieldsOf(node).map(([key, field]) => [key, nonsense(field, typed)]));
  }
  if (node.type === 'array') return [nonsense(node.items as SchemaNode, typed)];
  if (!typed) return { not: ['a', 'value'] };
  if (node.type === 'string') return node.enum?.[0] ?? 'not a <real> value';
  return node.type === 'boolean' ? true : (node.maximum ?? 1);
}

const startsWith = (config: unknown): Promise<void> =>
  withBridge({ config: config as BridgeOptions['config'] }, async (bridge) => {
    assert.match(bridge.log, /Registering platform 'homebridge-hearth\.Hearth'/);
    // The doctor waits for every part that is starting.
    if (config !== null) await bridge.control.call('system.doctor', {});
  });

async function useConfigs(): Promise<void> {
  await step('it starts with no config', true, () => startsWith(null));
  // These three search for devices.
  await step('it starts with the bare block', inPrivateNetwork, () => startsWith({ wemo: undefined }));
  await step('it starts with invented values', inPrivateNetwork, () => startsWith(nonsense(configJsonSchema(), true)));
  await step('it starts with wrong types', inPrivateNetwork, () =>
    startsWith({ ...(nonsense(configJsonSchema(), false) as object), name: 'Hearth' }),
  );
}

const PARTS: Record<string, (() => Promise<void>) | undefined> = {
  use: useIt,
  client: () => step("the client's examples run, and compile as strict TypeScript", true, useClient),
  matter: () => step('Matter works', inPrivateNetwork, useMatter),
  children: () => step('Matter works with child bridges', inPrivateNetwork, useChildBridges),
  configs: useConfigs,
};

try {
  for (const name of process.argv.slice(2)) await (PARTS[name] ?? assert.fail(`There is no part "${name}".`))();
} finally {
  await air.stop();
}
