import { readConfig } from '../config/read-config.ts';
import { deviceMethods, type Orphans } from '../control/api/devices.ts';
import { systemMethods, type SystemStatus } from '../control/api/system.ts';
import { serveControl } from '../control/server.ts';
import { socketPath } from '../control/wire.ts';
import { Activity } from '../devices/activity.ts';
import { Registry } from '../devices/registry.ts';
import { messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { VERSION } from '../support/package-info.ts';
import { hearthFolder, Storage, STORAGE_RETRY_MS } from '../support/storage.ts';
import { checkClock, checkConfig, checkDevices, checkStorage } from './doctor.ts';
import { ModuleHost } from './module-host.ts';
import { MODULES } from './module-list.ts';
import type { BeforePublish, Launch } from './module.ts';

/** Call it while the platform is constructed, and its result during `didFinishLaunching`. */
export function prepareHearth(given: Omit<Launch, 'modules'>): () => void {
  const launch = { ...given, modules: MODULES };
  const prepared = MODULES.flatMap(({ title, prepare }) =>
    prepare ? { title, run: prepare(launch.api, launch) } : [],
  );
  return () => startHearth(launch, prepared);
}

/** Builds the core, then starts the modules that this home needs. Everything ends when `scope` closes. */
function startHearth(
  { scope, api, block, accessories, cachedMatter }: Launch,
  prepared: { title: string; run: BeforePublish }[],
): void {
  const { clock, log } = scope;
  const startedAt = new Date(clock.now()).toISOString();
  const storage = new Storage(hearthFolder(api.user.storagePath()), clock, log);
  const amended = prepared.reduce((typed, { run }) => run.amendBlock?.(typed, storage) ?? typed, block);
  const { config, problems } = readConfig(amended);
  for (const problem of problems) log.warn(problem);

  const registry = new Registry({ scope, storage, configured: config.devices });
  const activity = new Activity(scope, registry);
  const core = { config, registry, activity, storage, scope, api, accessories, cachedMatter };
  const early = prepared.flatMap(({ title, run }) => run({ ...core, scope: scope.child(title) }) ?? []);
  const homes = early.flatMap((each) => each.home ?? []);
  const home: Orphans = {
    orphans: () => homes.flatMap((each) => each.orphans()),
    removeOrphan: (id) => homes.forEach((each) => each.removeOrphan(id)),
  };

  const status = (): SystemStatus => ({
    version: VERSION,
    homebridge: api.serverVersion,
    startedAt,
    parts: modules.running,
    ...processStatus(),
  });
  const doctor = async (): Promise<Finding[]> => [
    ...checkConfig(problems),
    ...(await checkStorage(storage.folder)),
    checkClock(clock.now(), config.location),
    ...checkDevices(registry, home),
    ...(await Promise.all(early.map(async ({ check }) => (await check?.()) ?? []))).flat(),
    ...(await modules.check()),
  ];
  const system = systemMethods({ status, doctor, exchanges: () => scope.trace.list() });
  const coreMethods = { ...system, ...deviceMethods(registry, activity, home) };
  const modules: ModuleHost = new ModuleHost(MODULES, core, coreMethods);
  modules.startWanted();

  const openControl = async (isRetry = false): Promise<void> => {
    await serveControl(scope, socketPath(api.user.storagePath()), modules.dispatch).catch((error: unknown) => {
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
