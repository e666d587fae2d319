import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { labelOf, listOf } from '../../../src/rules/sentence.ts';
import type { Scene } from '../../../src/rules/types.ts';
import { devices as allDevices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { Button, TaskButton } from '../kit/buttons.tsx';
import { Check, NameField } from '../kit/fields.tsx';
import { useFields } from '../kit/hooks.ts';
import { Form, Panel, Row } from '../kit/layout.tsx';
import { Empty } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { UndoRow } from '../kit/undo.tsx';
import { byName, count, joined } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { useEditing } from '../navigation.ts';
import { DurationField } from './time-fields.tsx';

export function Scenes({ scenes }: { scenes: Scene[] }): VNode {
  const [editing, setEditing] = useState<Scene | 'new'>();
  const [deleted, setDeleted] = useState<Scene[]>([]);
  const close = (): void => setEditing(undefined);
  if (editing) return editing === 'new' ? <Capture onDone={close} /> : <EditScene stored={editing} onDone={close} />;

  const gone = deleted.filter(({ id }) => !scenes.some((scene) => scene.id === id));
  const remove = async ({ id, version }: Scene): Promise<void> => {
    const removed = await call('rules.removeScene', { scene: id, version });
    setDeleted((older) => [...older.filter((each) => each.id !== id), removed]);
  };
  const capture = (
    <Button look="primary" icon="plus" onClick={() => setEditing('new')}>
      Capture a scene
    </Button>
  );
  if (scenes.length + gone.length === 0) {
    return (
      <Empty icon="sparkle" title="No scenes yet">
        <p>Set your devices as you like them, then capture that to bring it back with one tap.</p>
        {capture}
      </Empty>
    );
  }
  return (
    <>
      <div class="h-toolbar">
        <p class="h-hint">{count(scenes.length, 'scene')}</p>
        {capture}
      </div>
      <ul class="h-list">
        {[...scenes, ...gone].sort(byName).map((scene) =>
          gone.includes(scene) ? (
            <UndoRow key={`deleted ${scene.id}`} name={scene.name} undo={() => call('rules.saveScene', { scene })} />
          ) : (
            <Row
              key={scene.id}
              title={scene.name}
              detail={joined(namesIn(scene), scene.showInHome && 'a switch in Home')}
            >
              <TaskButton
                look="quiet"
                icon="play"
                label={`Run ${scene.name}`}
                run={() => call('rules.runScene', { scene: scene.id }).then(() => 'It has run.')}
              />
              <Button look="quiet" icon="edit" label={`Edit ${scene.name}`} onClick={() => setEditing(scene)} />
              <TaskButton look="quiet" icon="bin" label={`Delete ${scene.name}`} run={() => remove(scene)} />
            </Row>
          ),
        )}
      </ul>
    </>
  );
}

function namesIn({ states }: Scene): string {
  return listOf(
    states.map(({ device }) => allDevices.value.find(({ id }) => id === device.id)?.name ?? labelOf(device)),
  );
}

function Capture({ onDone }: { onDone: () => void }): VNode {
  useEditing();
  const among = useStore(allDevices).filter(({ capabilities }) => capabilities.power);
  const [fields, change] = useFields({ name: '', devices: [] as string[], showInHome: true });
  const capture = async (): Promise<void> => {
    if (fields.devices.length === 0) throw new Error('Choose at least one device.');
    await call('rules.captureScene', fields);
    onDone();
  };
  return (
    <Panel title="Capture a scene" hint="The scene stores what the chosen devices are doing at this moment.">
      <Form look="primary" submit="Capture" onSubmit={capture} onCancel={onDone}>
        <NameField value={fields.name} onChange={(name) => change({ name })} />
        <DevicePicker
          label="Devices"
          among={among}
          none="Add a device first."
          value={fields.devices}
          onChange={(devices) => change({ devices })}
        />
        <Check
          label="Show a switch for this scene in Home"
          value={fields.showInHome}
          onChange={(showInHome) => change({ showInHome })}
        />
      </Form>
    </Panel>
  );
}

function EditScene({ stored, onDone }: { stored: Scene; onDone: () => void }): VNode {
  useEditing();
  const [scene, change] = useFields(stored);
  const [recapture, setRecapture] = useState(false);
  const save = async (): Promise<void> => {
    const saved = await call('rules.saveScene', { scene });
    change(saved);
    const devices = saved.states.map(({ device }) => device.id ?? labelOf(device));
    if (recapture) {
      await call('rules.captureScene', { name: saved.name, devices, showInHome: saved.showInHome, replace: true });
    }
    onDone();
  };
  return (
    <Panel title="Edit scene" hint={namesIn(scene)}>
      <Form look="primary" submit="Save scene" onSubmit={save} onCancel={onDone}>
        <div class="h-fields">
          <NameField value={scene.name} onChange={(name) => change({ name })} />
          <DurationField
            label="Fade over"
            placeholder="No fade"
            value={scene.fadeSeconds}
            onChange={(fadeSeconds) => change({ fadeSeconds })}
          />
        </div>
        <Check
          label="Show a switch for this scene in Home"
          value={scene.showInHome === true}
          onChange={(showInHome) => change({ showInHome })}
        />
        <Check label="Capture its devices again, as they are now" value={recapture} onChange={setRecapture} />
      </Form>
    </Panel>
  );
}
