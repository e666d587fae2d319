import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ModeInfo } from '../../../src/effects/mode.ts';
import type { Preset, PresetView } from '../../../src/effects/preset.ts';
import { listOf } from '../../../src/rules/sentence.ts';
import { glowOf } from '../devices/appearance.ts';
import { devices } from '../devices/home.ts';
import { colorModeOf, describeLook } from '../devices/look.ts';
import { Button, TaskButton } from '../kit/buttons.tsx';
import { type Query, useQuery } from '../kit/hooks.ts';
import { Behind, Row } from '../kit/layout.tsx';
import { Loaded, Note } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { joined } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { EffectEditor } from './effect-editor.tsx';
import { LookEditor } from './look-editor.tsx';
import { mayAutoplay, Stage, usePreview } from './preview.tsx';

/** What the open editor edits. */
type Subject = ModeInfo | 'look';

export function EffectsTab(): VNode {
  const modes = useQuery('effects.modes', {});
  // A preset that is saved elsewhere shows in the capabilities of its lights.
  const offered = useStore(devices).map(({ capabilities }) => capabilities.presets);
  const presets = useQuery('effects.presets', {}, { version: JSON.stringify(offered) });
  const [{ mode, preset, saved }, setView] = useState<{ mode?: Subject; preset?: Preset; saved?: Preset }>({});
  const [playing, setPlaying] = useState(mayAutoplay());
  const onSaved = (saved: Preset): void => {
    presets.reload();
    setView({ saved });
  };
  const editing = { preset, onSaved, onBack: () => setView({}) };
  return (
    <Behind screen={mode === 'look' ? <LookEditor {...editing} /> : mode && <EffectEditor mode={mode} {...editing} />}>
      <div class="h-toolbar">
        <p class="h-hint">Choose one to adjust it, try it on a light, or keep it for Home.</p>
        <Button onClick={() => setPlaying(!playing)}>{playing ? 'Pause' : 'Play'} previews</Button>
      </div>
      <Loaded query={modes}>
        {(all) => (
          <>
            <div class="h-gallery">
              {all.map((each) => (
                <Tile key={each.name} mode={each} playing={playing} onOpen={() => setView({ mode: each })} />
              ))}
            </div>
            <div class="h-toolbar">
              <h2 class="h-caption">Presets</h2>
              <Button icon="plus" onClick={() => setView({ mode: 'look' })}>
                Save a look
              </Button>
            </div>
            {saved && (
              <Note tone="ok" focus>
                “{saved.name}” is saved, and is a switch in Home.
              </Note>
            )}
            <Presets query={presets} modes={all} onEdit={(mode, preset) => setView({ mode, preset })} />
          </>
        )}
      </Loaded>
    </Behind>
  );
}

function Tile({ mode, playing, onOpen }: { mode: ModeInfo; playing: boolean; onOpen: () => void }): VNode {
  const preview = usePreview(mode);
  return (
    <button type="button" class="h-tile" onClick={onOpen}>
      <Stage preview={preview} playing={playing && mode.name !== 'strobe'} />
      <strong>{mode.title}</strong>
      <span class={preview.error ? 'h-problem' : 'h-hint'}>{preview.error ?? mode.description}</span>
    </button>
  );
}

interface PresetsProps {
  query: Query<PresetView[]>;
  modes: ModeInfo[];
  onEdit: (mode: Subject, preset: Preset) => void;
}

function Presets({ query, modes, onEdit }: PresetsProps): VNode {
  const lights = useStore(devices);
  const row = (preset: PresetView): VNode => {
    const { id, name, effect, look = {}, shownOn, fixedByConfig, problem } = preset;
    const mode = modes.find((each) => each.name === effect?.mode);
    const names = lights.filter((light) => shownOn.includes(light.id)).map((light) => light.name);
    const showing = lights.filter(({ state }) => state.preset === id).map((light) => light.id);
    const content = mode?.title ?? effect?.mode ?? describeLook(look);
    const detail = (
      <>
        {joined(content !== name && content, listOf(names, 2), fixedByConfig && 'from config.json')}
        {problem && <p class="h-warning">{problem}</p>}
      </>
    );
    const subject = effect ? mode : 'look';
    const glow = glowOf({ ...look, effect: effect?.mode, colorMode: colorModeOf(look) });
    return (
      <Row key={id} icon={effect ? 'sparkle' : 'light'} glow={glow} title={name} detail={detail}>
        {subject && !fixedByConfig && (
          <Button look="quiet" icon="edit" label={`Edit ${name}`} onClick={() => onEdit(subject, preset)} />
        )}
        <TaskButton
          look="quiet"
          icon={showing.length > 0 ? 'stop' : 'play'}
          label={`${showing.length > 0 ? 'Stop' : 'Play'} ${name}`}
          run={() =>
            showing.length > 0
              ? Promise.all(showing.map((device) => call('devices.set', { device, state: { preset: null } })))
              : call('effects.playPreset', { preset: id })
          }
        />
        {!fixedByConfig && (
          <TaskButton
            look="quiet"
            icon="bin"
            label={`Delete ${name}`}
            confirm={`Delete “${name}”? Its switches leave Home.`}
            run={() => call('effects.removePreset', { preset: id }).then(query.reload)}
          />
        )}
      </Row>
    );
  };
  return (
    <Loaded query={query}>
      {(presets) =>
        presets.length > 0 ? (
          <ul class="h-list">{presets.map(row)}</ul>
        ) : (
          <p class="h-hint">None yet. Save an effect from above, or a light's look, and it becomes a switch in Home.</p>
        )
      }
    </Loaded>
  );
}
