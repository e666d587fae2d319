import type { VNode } from 'preact';
import type { ModeInfo } from '../../../src/effects/mode.ts';
import type { Preset } from '../../../src/effects/preset.ts';
import { canPlay } from '../../../src/effects/suitability.ts';
import { devices as allDevices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { Button, TaskButton } from '../kit/buttons.tsx';
import { NumberField, TextField } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { Form, Panel, Screen } from '../kit/layout.tsx';
import { Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { call } from '../link/api.ts';
import { useEditing } from '../navigation.ts';
import { ParamFields } from './param-fields.tsx';
import { mayAutoplay, Stage, usePreview } from './preview.tsx';

interface Props {
  mode: ModeInfo;
  /** The preset being edited. */
  preset?: Preset;
  onBack: () => void;
  onSaved: (preset: Preset) => void;
}

export function EffectEditor({ mode, preset, onBack, onSaved }: Props): VNode {
  useEditing();
  const lights = useStore(allDevices).filter((device) => canPlay(device, mode));
  const [{ name, params, brightness, devices, playing }, change] = useFields(() => ({
    name: preset?.name ?? mode.title,
    params: preset?.effect?.params ?? {},
    brightness: preset?.effect?.brightness,
    devices: preset?.devices ?? (lights.length === 1 ? lights.map(({ id }) => id) : []),
    playing: mayAutoplay(mode),
  }));
  const preview = usePreview(mode, params);
  const effect = { mode: mode.name, params, brightness };
  const busy = lights.filter(({ id, state }) => state.effect && devices.includes(id)).map(({ id }) => id);
  const tryOut = async (): Promise<void> => {
    if (devices.length === 0) throw new Error('Choose a light first.');
    await call('effects.play', { devices, effect });
  };
  const save = async (): Promise<void> => {
    onSaved(await call('effects.savePreset', { preset: { id: preset?.id, name, devices, effect } }));
  };
  return (
    <Screen title={preset?.name ?? mode.title} onBack={onBack}>
      <div class="h-showcase">
        <Stage preview={preview} playing={playing} />
        <div class="h-toolbar">
          <p class="h-hint">{mode.description}</p>
          <Button onClick={() => change({ playing: !playing })}>{playing ? 'Pause' : 'Play'} preview</Button>
        </div>
      </div>
      <Outcome of={preview} />
      <Panel title="Adjust it">
        <ParamFields mode={mode} value={params} onChange={(params) => change({ params })}>
          <NumberField
            label="Brightness (%)"
            placeholder="The light's own"
            value={brightness}
            onChange={(brightness) => change({ brightness })}
          />
        </ParamFields>
      </Panel>
      <Panel title="Try it">
        <DevicePicker
          label="Lights"
          among={lights}
          none="None of your lights can play this. Add one under Devices."
          value={devices}
          onChange={(devices) => change({ devices })}
        />
        <div class="h-actions">
          {busy.length > 0 && <TaskButton run={() => call('effects.stop', { devices: busy })}>Stop</TaskButton>}
          <TaskButton key="try" icon="play" run={tryOut}>
            Try on the lights
          </TaskButton>
        </div>
      </Panel>
      <Panel
        title="Keep it"
        hint="A preset is a switch in Home, on the lights chosen above or else on all that can play it."
      >
        <Form inline look="primary" submit="Save as a preset" onSubmit={save}>
          <TextField
            label="Name of the preset"
            required
            maxLength={64}
            value={name}
            onChange={(name = '') => change({ name })}
          />
        </Form>
      </Panel>
    </Screen>
  );
}
