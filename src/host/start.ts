import type { API } from 'homebridge';
import { readConfig } from '../config/read-config.ts';
import { deviceMethods } from '../control/api/devices.ts';
import { systemMethods, type SystemStatus } from '../control/api/system.ts';
import { serveControl } from '../control/server.ts';
import { socketPath } from '../control/wire.ts';
import { Activity } from '../devices/activity.ts';
import { Registry } from '../devices/registry.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import { DeviceAccessories } from '../homekit/device-accessories.ts';
import { messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { VERSION } from '../support/package-info.ts';
import type { Scope } from '../support/scope.ts';
import { hearthFolder, Storage, STORAGE_RETRY_MS } from '../support/storage.ts';
import { checkClock, checkConfig, checkDevices, checkStorage } from './doctor.ts';
import type { RestoreMqtt } from '../mqtt/before-publish.ts';
import { PartHost } from './module-host.ts';
import { PARTS } from '../modules.ts';

interface Launch {
  scope: Scope;
  api: API;
  /** Hearth's block of `config.json`, as typed. */
  block: unknown;
  accessories: AccessoryCache;
  restoreMqtt: RestoreMqtt;
}

/** Builds the core, then starts the parts that this home needs. Everything ends when `scope` closes. */
export function startHearth({ scope, api, block, accessories, restoreMqtt }: Launch): void {
  const { clock, log } = scope;
  const startedAt = new Date(clock.now()).toISOString();
  const { config, problems } = readConfig(block);
  for (const problem of problems) log.warn(problem);

  const storage = new Storage(hearthFolder(api.user.storagePath()), clock, log);
  restoreMqtt({ config, storage, accessories, scope });
  const registry = new Registry({ scope, storage, configured: config.devices });
  const home = new DeviceAccessories({ api, cache: accessories, registry, scope: scope.child('HomeKit') });
  home.start();

  const status = (): SystemStatus => ({
    version: VERSION,
    homebridge: api.serverVersion,
    startedAt,
    parts: parts.running,
    ...processStatus(),
  });
  const doctor = async (): Promise<Finding[]> => [
    ...checkConfig(problems),
    ...(await checkStorage(storage.folder)),
    checkClock(clock.now(), config.location),
    ...checkDevices(registry, home),
    ...(await parts.check()),
  ];
  const system = systemMethods({ status, doctor, exchanges: () => scope.trace.list() });
  const parts: PartHost = new PartHost(
    PARTS,
    { config, registry, storage, scope, api, accessories },
    { ...system, ...deviceMethods(registry, new Activity(scope, registry), home) },
  );
  parts.startWanted();

  const openControl = async (isRetry = false): Promise<void> => {
    await serveControl(scope, socketPath(api.user.storagePath()), parts.dispatch).catch((error: unknown) => {
      if (!isRetry) {
        log.error(`The settings page and the "hearth" command cannot reach the plugin: ${messageOf(error)}`);
      }
      scope.after(STORAGE_RETRY_MS, () => openControl(true));
    });
  };
  scope.run(openControl);
}

function processStatus(): Pick<SystemStatus, 'node' | 'platform' | 'memory' | 'resources'> {
  const { rss, heapUsed } = process.memoryUsage();
  const resources: Record<string, number> = {};
  for (const type of process.getActiveResourcesInfo()) resources[type] = (resources[type] ?? 0) + 1;
  return {
    node: process.versions.node,
    platform: `${process.platform} ${process.arch}`,
    memory: { rssBytes: rss, heapBytes: heapUsed },
    resources,
  };
}
