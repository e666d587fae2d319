import * as z from 'zod';
import type { WemoApi, WemoScanResult } from './api.ts';
import { viewOf } from '../../control/device-view.ts';
import { method, type Methods } from '../../control/method.ts';
import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { examine } from './doctor.ts';
import { WemoFleet } from './fleet.ts';
import type { WemoLink } from './link.ts';
import { HearthError } from '../../support/errors.ts';
import { parseHostAddress } from '../../support/host-address.ts';
import type { ModuleContext, Started } from '../../host/module.ts';

export interface StartedWemo extends Started {
  /** The connection to a device; for a bulb, to its Link. Throws for a device that is not a Wemo. */
  linkOf(device: Device): WemoLink;
}

export function start({ scope, registry, config }: Pick<ModuleContext, 'scope' | 'registry' | 'config'>): StartedWemo {
  const fleet = new WemoFleet({ scope, registry, options: config.wemo });
  fleet.start();
  return {
    methods: wemoMethods(fleet, registry),
    check: () => examine(fleet),
    linkOf(device) {
      const link = fleet.unitOf(device)?.link;
      if (!link) throw new HearthError('unsupported', `${device.name} is not a Wemo.`);
      return link;
    },
  };
}

export function wemoMethods(fleet: WemoFleet, registry: Registry): Methods<WemoApi> {
  return {
    'wemo.scan': method(z.object({}), async (_params, call) => {
      const before = new Set(registry.all());
      const found = new Map<Device, WemoScanResult>();
      await fleet.scan(({ devices }) => {
        for (const device of devices.all.filter((each) => !found.has(each))) {
          const result = { device: viewOf(device, registry), isNew: !before.has(device) };
          found.set(device, result);
          call.update(result);
        }
      });
      return { found: [...found.values()], note: scanNote(fleet) };
    }),

    'wemo.add': method(z.object({ address: z.string() }), async (params, { signal }) => {
      const address = parseHostAddress(params.address);
      if (!address) throw new HearthError('invalid', 'Give one address, such as 192.0.2.10 or porch.local:49153.');
      const { devices, failure } = await fleet.find(address, signal);
      if (devices.all.length === 0) {
        throw new HearthError('not-found', failure ?? 'The device answered but could not be read; try again.');
      }
      await registry.save();
      return devices.all.map((device) => viewOf(device, registry));
    }),
  };
}

function scanNote({ discovery }: WemoFleet): string | undefined {
  if (!discovery) return 'Wemo discovery is off, so only the known addresses were tried.';
  return discovery.addresses.length === 0 ? 'This computer has no network to search.' : discovery.outcome?.failure;
}
