import * as z from 'zod';
import type { SpeakersApi, SpeakerSettingsView } from './api.ts';
import { viewOf } from '../../control/device-view.ts';
import { method, type Methods } from '../../control/method.ts';
import { preferencesSchema } from '../../devices/preferences.ts';
import { SPEAKER } from './descriptor.ts';
import { SpeakerDriver } from './speaker-driver.ts';
import { Speaker } from './speaker.ts';
import { bluetoothAddress, hardwareAddress } from '../../support/bluetooth-address.ts';
import { BluetoothDevices } from '../../bluetooth/bluetooth-devices.ts';
import type { ModuleContext, Started } from '../../host/module.ts';

const entrySchema = z.object({ address: bluetoothAddress, host: hardwareAddress.optional() });
const target = z.object({ device: z.string() });

export async function start({ config, registry, scope, use }: ModuleContext): Promise<Started> {
  const { radio } = await use('bluetooth');
  const devices = new BluetoothDevices<z.output<typeof entrySchema>, SpeakerDriver>(
    {
      registry,
      scope,
      driver: 'boom',
      noun: 'UE Boom',
      descriptor: SPEAKER,
      schema: entrySchema,
      drive: (entry, device, own) => new SpeakerDriver({ ...entry, device, scope: own, radio }),
    },
    config.speakers.map(({ name, ...entry }) => ({ name, entry })),
  );

  const reach = (address: string): Speaker => {
    devices.requireNew(address);
    return new Speaker({ radio, clock: scope.clock, address });
  };
  const settingsOf = (device: string): SpeakerSettingsView => {
    const { entry, configured } = devices.find(device);
    return { host: entry.host, configured };
  };

  const methods: Methods<SpeakersApi> = {
    'speakers.test': method(entrySchema, async ({ address, host }, { signal }) => {
      const speaker = reach(address);
      return { ...(await speaker.test(host, signal)), name: speaker.heard?.name };
    }),

    'speakers.adopt': method(entrySchema.extend({ name: preferencesSchema.shape.name }), async (params, { signal }) => {
      const { name, ...entry } = params;
      const speaker = reach(entry.address);
      const reading = await speaker.readPatiently(signal);
      const device = await devices.adopt(entry, name ?? speaker.heard?.name);
      device.report(reading);
      device.markAvailable();
      return viewOf(device, registry);
    }),

    'speakers.settings': method(target, ({ device }) => settingsOf(device)),

    'speakers.configure': method(target.extend({ host: entrySchema.shape.host }), async ({ device, host }) => {
      (await devices.change(device, { host })).driver.host = host;
      return settingsOf(device);
    }),
  };
  return { methods };
}
