import { isIP } from 'node:net';
import * as z from 'zod';
import { method, type Methods } from '../control/method.ts';
import type { Device } from '../devices/device.ts';
import type { Registry } from '../devices/registry.ts';
import type { ModuleContext, Started } from '../host/module.ts';
import { ownBridge } from '../host/other-blocks.ts';
import { isRecord } from '../support/forgiving.ts';
import type { MatterApi, MatterDevice, MatterStatus } from './api.ts';
import { Endpoints } from './endpoints.ts';
import { cautionFor, isExposed } from './exposure.ts';
import { findingsOf, findingsWhileOff, type MatterFacts } from './findings.ts';
import { plansFor } from './mappings/index.ts';
import { offeredMatter } from './offer.ts';
import { type Abilities, TYPE_NAMES } from './plan.ts';
import { breaksLights, isOnForThisBridge } from './workarounds.ts';

export async function start({ api, registry, scope, cachedMatter = [] }: ModuleContext): Promise<Started> {
  const matter = offeredMatter(api);
  if (!matter || !(await isOnForThisBridge(matter))) {
    return serve(() => ({ on: false, findings: findingsWhileOff(matter !== undefined), devices: [] }));
  }
  const endpoints = new Endpoints({ api, matter, scope }, registry, cachedMatter);
  endpoints.start();

  const bridge = settingsOf(ownBridge(api));
  const status = (): MatterStatus => {
    endpoints.update();
    const { abilities, all } = endpoints;
    const lacking = (able: boolean, has: (device: Device) => unknown): string[] =>
      able ? [] : registry.list().flatMap((device) => (isExposed(device) && has(device) ? device.name : []));
    const findings = findingsOf({
      ...bridge,
      homebridge: api.serverVersion,
      breaksLights: breaksLights(api),
      endpoints: all.length,
      missing: all.filter((endpoint) => endpoint.status === 'missing').map(({ name }) => name),
      withoutColor: lacking(abilities.color, ({ capabilities }) => capabilities.color ?? capabilities.whiteTemperature),
      withoutEnergy: lacking(abilities.energy, ({ capabilities }) => capabilities.energy),
    });
    return { on: true, findings, devices: devicesOf(registry, abilities) };
  };
  for (const { message, remedy } of status().findings) if (remedy) scope.log.warn(`${message} ${remedy}`);
  return serve(status);
}

function serve(status: () => MatterStatus): Started {
  const methods: Methods<MatterApi> = { 'matter.status': method(z.object({}), status) };
  return { methods, check: () => status().findings };
}

function settingsOf({
  matter,
  hap,
  bind,
}: Record<string, unknown>): Pick<MatterFacts, 'port' | 'homeKit' | 'boundAddress'> {
  const [first] = [bind].flat().map(String);
  const port = isRecord(matter) ? Number(matter.port) : NaN;
  return {
    port: port || undefined,
    homeKit: (isRecord(hap) ? hap.enabled : hap) !== false,
    boundAddress: first && isIP(first) ? first : undefined,
  };
}

function devicesOf(registry: Registry, abilities: Abilities): MatterDevice[] {
  return registry
    .all()
    .map((device) => ({
      id: device.id,
      name: device.name,
      shown: isExposed(device),
      shownAs: plansFor(device, abilities).map(({ type }) => TYPE_NAMES[type]),
      caution: cautionFor(device),
      fixedByConfig: 'matter' in registry.configuredFor(device.descriptor),
      virtual: device.descriptor.virtual === true,
    }))
    .filter(({ shownAs }) => shownAs.length > 0)
    .sort((a, b) => a.name.localeCompare(b.name));
}
