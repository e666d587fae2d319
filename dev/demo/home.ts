import { Bridge, type BridgeOptions } from '../harness/bridge.ts';
import { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import * as bluetooth from './bluetooth.ts';
import * as effects from './effects.ts';
import type { Exhibit } from './exhibit.ts';
import * as godox from './godox.ts';
import * as history from './history.ts';
import * as mqtt from './mqtt.ts';
import * as remote from './remote.ts';
import * as rules from './rules.ts';
import * as wemoTools from './wemo-tools.ts';
import * as wemo from './wemo.ts';

export interface Demo {
  bridge: Bridge;
  /** Arguments of `hearth` that are worth trying. */
  commands: string[];
  stop: () => Promise<void>;
}

const EXHIBITS: { start: (air: VirtualRadio) => Exhibit | Promise<Exhibit> }[] = [
  wemo,
  wemoTools,
  bluetooth,
  godox,
  mqtt,
  effects,
  rules,
  history,
];

/** Real Homebridge on scratch storage, with a simulated home. `options.config` adds to the home's own keys. */
export async function startDemo(options: BridgeOptions = {}): Promise<Demo> {
  const air = await VirtualRadio.start();
  const exhibits: Exhibit[] = [{ env: air.env, stop: () => air.stop() }];
  const bridge = await Bridge.create(options);
  const stop = async (): Promise<void> => {
    await bridge.dispose();
    for (const exhibit of exhibits.toReversed()) await exhibit.stop?.();
  };
  try {
    for (const { start } of EXHIBITS) exhibits.push(await start(air));
    exhibits.push(await remote.start(options));
    bridge.options = [...exhibits, options].reduce(withExhibit, options);
    for (const exhibit of exhibits) await exhibit.prepare?.(bridge);
    await bridge.start();
    for (const exhibit of exhibits) await exhibit.furnish?.(bridge);
  } catch (error) {
    await stop();
    throw error;
  }
  return { bridge, commands: exhibits.flatMap(({ commands = [] }) => commands), stop };
}

function withExhibit(options: BridgeOptions, { config, env, nodeArgs = [] }: BridgeOptions): BridgeOptions {
  return {
    ...options,
    config: { ...options.config, ...config },
    env: { ...options.env, ...env },
    nodeArgs: [...new Set([...(options.nodeArgs ?? []), ...nodeArgs])],
  };
}
