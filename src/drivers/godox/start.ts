import { godoxMethods } from './api.ts';
import { AutoProvisioner } from './auto-provision.ts';
import { checkGodox } from './doctor.ts';
import { Fleet } from './fleet.ts';
import { usualImportFolders } from './import-lights.ts';
import { Provisioning } from './provisioning.ts';
import type { ModuleContext, Started } from '../../host/module.ts';

export async function start({ config, registry, storage, scope, api, use }: ModuleContext): Promise<Started> {
  const { radio } = await use('bluetooth');
  const { pollSeconds, lights, nameTemplate } = config.godox;
  const overrides = lights.map(({ colors, ...rest }) => ({ ...rest, color: colors && colors === 'color' }));
  const { maxLinks } = config.bluetooth;
  const fleet = new Fleet({ scope, storage, registry, radio, maxLinks, pollSeconds, overrides });
  const provisioning = new Provisioning(fleet, nameTemplate);
  const auto = new AutoProvisioner(fleet, provisioning, config.godox);
  // Presets and modes are extras: the lights work without them, and the host has logged the failure.
  use('effects').catch(() => undefined);

  const folders = usualImportFolders(api.user.storagePath(), process.env);
  return {
    methods: godoxMethods({ registry, fleet, provisioning, usualImportFolders: folders }),
    check: () => checkGodox(fleet, auto),
  };
}
