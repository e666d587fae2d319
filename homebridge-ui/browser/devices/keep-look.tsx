import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { TextField } from '../kit/fields.tsx';
import { Fold, Form } from '../kit/layout.tsx';
import { call } from '../link/api.ts';
import { presentLook } from './look.ts';

export function KeepLook({ device }: { device: DeviceView }): VNode {
  const [name = '', setName] = useState<string>();
  const save = async (): Promise<string> => {
    if (device.state.effect) throw new Error(`${device.name} is playing an effect; save that under Effects.`);
    const preset = { name, devices: [device.id], look: presentLook(device) };
    const saved = await call('effects.savePreset', { preset });
    setName(undefined);
    return `“${saved.name}” is saved, and is a switch in Home. You can edit it under Effects.`;
  };
  return (
    <Fold title="Keep this look" hint="As a preset, which is a switch in Home">
      <Form inline submit="Save as a preset" onSubmit={save}>
        <TextField label="Name of the preset" required maxLength={64} value={name} onChange={setName} />
      </Form>
    </Fold>
  );
}
