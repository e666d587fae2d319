import * as z from 'zod';
import type { WemoToolsApi } from './api.ts';
import { method, type Methods } from '../../../control/method.ts';
import type { Device } from '../../../devices/device.ts';
import { MAX_NAME_LENGTH, tidyName } from '../../../devices/preferences.ts';
import { FirmwareRules } from '../firmware-rules/firmware-rules.ts';
import type { WemoLink } from '../link.ts';
import { LongPress } from '../long-press/long-press.ts';
import { chooseNetwork } from '../setup/networks.ts';
import { type SetupOptions, WifiSetup } from '../setup/wifi-setup.ts';
import { readHomeKitCode, readSettings, rename, reset, RESETS, setStandby } from './administration.ts';
import { callRaw, explain } from './explore.ts';
import { hasLongPress } from './firmware.ts';
import { HearthError, messageOf } from '../../../support/errors.ts';
import { KeyedQueue } from '../../../support/keyed-queue.ts';
import type { Scope } from '../../../support/scope.ts';
import { wemoIdOf } from '../wemo-id.ts';
import type { ModuleContext, Started } from '../../../host/module.ts';
import { firmwareRuleMethods } from './rule-methods.ts';

export interface StartedWemoTools extends Started {
  methods: Methods<WemoToolsApi>;
}

/** After this long the long-press rule is put back into a switch whose data was reset. */
const RESET_TAKES_MS = 10_000;

const target = z.object({ device: z.string() });
const ownName = z.string().trim().min(1).max(MAX_NAME_LENGTH).transform(tidyName).refine(Boolean, 'must be text');
const rawCall = target.extend({
  service: z.string().trim(),
  action: z.string().trim(),
  arguments: z.record(z.string(), z.string().max(100_000)).optional(),
});

export async function start(context: ModuleContext): Promise<StartedWemoTools> {
  const { scope, storage, registry, config, use } = context;
  const wemo = await use('wemo');
  const linkOf = (device: Device): WemoLink => wemo.linkOf(device);
  const link = (device: string): WemoLink => linkOf(registry.find(device));
  const rules = new FirmwareRules(scope, storage);
  const longPress = new LongPress({ scope, storage, registry, rules, linkOf, config: config.wemo });

  const methods: Methods<WemoToolsApi> = {
    ...firmwareRuleMethods({ registry, use, rules, longPress, linkOf }),
    ...setupMethods(scope),

    'wemoTools.explain': method(target, ({ device }, { signal }) => explain(link(device), signal)),
    'wemoTools.call': method(rawCall, ({ device, ...call }, { signal }) => callRaw(link(device), call, signal)),

    'wemoTools.details': method(target, async (params) => {
      const device = registry.find(params.device);
      const settings = await readSettings(linkOf(device));
      if (settings.signalPercent !== undefined) device.signal = `${settings.signalPercent} %`;
      const canPress = hasLongPress(await linkOf(device).describe());
      return { ...settings, longPress: canPress ? longPress.statusOf(device) : undefined };
    }),
    'wemoTools.rename': method(target.extend({ name: ownName }), async ({ device, name }) => ({
      ownName: await rename(link(device), name),
    })),
    'wemoTools.setStandby': method(target.extend({ watts: z.number().min(0).max(3000) }), async (params) => ({
      standbyWatts: await setStandby(link(params.device), params.watts),
    })),
    'wemoTools.homeKitCode': method(target, ({ device }) => readHomeKitCode(link(device))),
    'wemoTools.setLongPress': method(target.extend({ enabled: z.boolean() }), ({ device, enabled }) =>
      longPress.set(registry.find(device), enabled),
    ),

    'wemoTools.reset': method(
      target.extend({ scope: z.enum(['data', 'wifi', 'everything']), confirm: z.boolean() }),
      async ({ scope: what, confirm, ...params }) => {
        const device = registry.find(params.device);
        const way = linkOf(device);
        const name = device.id === wemoIdOf(way.udn) ? device.name : `the Link behind ${device.name}`;
        if (!confirm) {
          const loss = `This makes ${name} forget ${RESETS[what].clears}`;
          throw new HearthError('refused', `${loss}; to go ahead, confirm it (--confirm).`);
        }
        const note = (error: unknown): void => scope.log.debug(`Resetting ${device.name}: ${messageOf(error)}`);
        // A reset is the remedy for rules that cannot be fetched, so it cannot depend on the backup.
        if (what !== 'wifi') await rules.backUp(way, 'resetting the device').catch(note);
        const message = await reset(way, what);
        scope.log.info(`Told ${name} to forget ${RESETS[what].clears}.`);
        if (what === 'data') scope.after(RESET_TAKES_MS, () => longPress.recheck(device).catch(note));
        return { message };
      },
    ),
  };
  return { methods, check: () => longPress.check() };
}

function setupMethods(scope: Scope): Pick<Methods<WemoToolsApi>, 'wemoTools.setupScan' | 'wemoTools.setupJoin'> {
  const place = z.object({ address: z.string().trim().optional() });
  const queue = new KeyedQueue();
  const withDevice = <T>(
    address: string | undefined,
    { signal, onProgress }: Pick<SetupOptions, 'onProgress'> & { signal: AbortSignal },
    task: (setup: WifiSetup) => Promise<T>,
  ): Promise<T> => {
    const options = { clock: scope.clock, signal: AbortSignal.any([signal, scope.signal]), onProgress };
    const key = address ?? '';
    if (queue.isBusy(key)) throw new HearthError('conflict', 'That device is being set up; wait for it, or cancel it.');
    return queue.run(key, async () => task(await WifiSetup.find(key || undefined, { ...options, trace: scope.trace })));
  };
  return {
    'wemoTools.setupScan': method(place, ({ address }, { signal }) =>
      withDevice(address, { signal }, async (setup) => ({ device: setup.device, networks: await setup.scan() })),
    ),
    'wemoTools.setupJoin': method(
      place.extend({ ssid: z.string(), password: z.string().default('') }),
      ({ address, ssid, password }, { signal, update }) =>
        withDevice(address, { signal, onProgress: update }, async (setup) =>
          setup.join(chooseNetwork(await setup.scan(), ssid), password),
        ),
    ),
  };
}
