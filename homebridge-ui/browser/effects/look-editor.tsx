import type { VNode } from 'preact';
import type { Preset } from '../../../src/effects/preset.ts';
import { devices as allDevices } from '../devices/home.ts';
import { LookFields } from '../devices/look-fields.tsx';
import { type Look, presentLook } from '../devices/look.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { NameField, Select } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { Box, Form, Screen } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { call } from '../link/api.ts';
import { useEditing } from '../navigation.ts';

interface Props {
  /** The preset to edit; absent for a new one. */
  preset?: Preset;
  onBack: () => void;
  onSaved: (preset: Preset) => void;
}

/** A preset that is a fixed brightness and colour. */
export function LookEditor({ preset, onBack, onSaved }: Props): VNode {
  useEditing();
  const lights = useStore(allDevices).filter(({ capabilities }) => capabilities.brightness);
  const [{ name, look, devices, source }, change] = useFields<{
    name: string;
    look: Look;
    devices: string[];
    source?: string;
  }>({ name: preset?.name ?? '', look: preset?.look ?? {}, devices: preset?.devices ?? [] });
  const copyFrom = (id?: string): void => {
    const light = lights.find((each) => each.id === id);
    if (!light) return;
    // The choice of lights follows the source until the user has made one.
    const follows = !preset && devices.every((each) => each === source);
    change({ source: id, look: presentLook(light), devices: follows ? [light.id] : devices });
  };
  const save = async (): Promise<void> => {
    onSaved(await call('effects.savePreset', { preset: { id: preset?.id, name, devices, look } }));
  };
  return (
    <Screen title={preset?.name ?? 'Save a look'} focus={false} onBack={onBack}>
      <Form look="primary" submit="Save as a preset" onSubmit={save} onCancel={onBack}>
        <div class="h-fields">
          <NameField value={name} onChange={(name) => change({ name })} />
          <Select
            label="Copy the present look of"
            value={source}
            options={lights.map(({ id, name }) => [id, name])}
            onChange={copyFrom}
          />
        </div>
        {lights.length > 0 && (
          <Box>
            <LookFields
              targets={devices.length > 0 ? lights.filter(({ id }) => devices.includes(id)) : lights}
              value={look}
              onChange={(look) => change({ look })}
            />
          </Box>
        )}
        <DevicePicker
          label="Lights"
          among={lights}
          hint="It is a switch in Home on these lights, or else on all that can show it."
          none="You have no light that dims. Add one under Devices."
          value={devices}
          onChange={(devices) => change({ devices })}
        />
      </Form>
    </Screen>
  );
}
