import * as z from 'zod';
import type { StripsApi, StripSettingsView } from './api.ts';
import { viewOf } from '../../control/device-view.ts';
import { method, type Methods } from '../../control/method.ts';
import { preferencesSchema } from '../../devices/preferences.ts';
import type { ConnectionOptions } from './connection.ts';
import { describeStrip, STRIP } from './descriptor.ts';
import { MODELS, modelTitled, titleOf } from './models.ts';
import { StripDriver } from './strip-driver.ts';
import { probeStrip, testStrip } from './try-strip.ts';
import { bluetoothAddress } from '../../support/bluetooth-address.ts';
import { type StripSettings, stripSettings } from './settings.ts';
import { BluetoothDevices } from '../../bluetooth/bluetooth-devices.ts';
import type { ModuleContext, Started } from '../../host/module.ts';

const isModel = ({ model }: StripSettings): boolean => model === undefined || modelTitled(model) !== undefined;
const MODEL_NAMES = MODELS.map(titleOf);
const NO_SUCH_MODEL = `must be one of ${MODEL_NAMES.join(', ')}`;

const entrySchema = z.object({ address: bluetoothAddress, settings: stripSettings });
const givenSettings = stripSettings.strict().refine(isModel, { path: ['model'], error: NO_SUCH_MODEL });
const candidate = z.object({ address: bluetoothAddress, settings: givenSettings.prefault({}) });
const target = z.object({ device: z.string() });

export async function start({ config, registry, scope, use }: ModuleContext): Promise<Started> {
  const { radio } = await use('bluetooth');
  // Without the mode engine, which logs its own failure, strips only lose their fades.
  use('effects').catch(() => undefined);

  const configured = config.strips.map(({ name, address, ...settings }) => {
    if (!isModel(settings)) scope.log.warn(`The "model" of strip ${address} is ignored: it ${NO_SUCH_MODEL}.`);
    return { name, entry: { address, settings } };
  });
  const devices = new BluetoothDevices(
    {
      registry,
      scope,
      driver: 'strip',
      noun: 'LED strip',
      descriptor: STRIP,
      schema: entrySchema,
      drive: (entry, device, own) => new StripDriver({ ...entry, device, scope: own, radio }),
    },
    configured,
  );

  const reach = ({ address, settings }: z.output<typeof candidate>, signal: AbortSignal): ConnectionOptions => {
    devices.requireNew(address);
    return { radio, clock: scope.clock, address, settings, signal };
  };
  const settingsOf = (device: string): StripSettingsView => {
    const strip = devices.find(device);
    return { settings: strip.entry.settings, configured: strip.configured, models: MODEL_NAMES };
  };

  const methods: Methods<StripsApi> = {
    'strips.test': method(candidate, async (params, { signal, update }) => {
      const { family, model, status } = await testStrip(reach(params, signal), (showing) => update({ showing }));
      return { family, model: titleOf(model), readBack: status !== undefined };
    }),

    'strips.adopt': method(candidate.extend({ name: preferencesSchema.shape.name }), async (params, { signal }) => {
      const { address, settings } = params;
      const { name, profile } = await probeStrip(reach(params, signal));
      const device = await devices.adopt({ address, settings }, params.name ?? name);
      device.describe(describeStrip(device.descriptor, settings, profile));
      device.markAvailable();
      return viewOf(device, registry);
    }),

    'strips.settings': method(target, ({ device }) => settingsOf(device)),

    'strips.configure': method(target.extend({ settings: givenSettings }), async ({ device, settings }) => {
      const { driver } = await devices.change(device, { settings });
      await driver.reconfigure(settings);
      return settingsOf(device);
    }),
  };
  return { methods };
}
