import type { ComponentChildren, VNode } from 'preact';
import { useContext } from 'preact/hooks';
import { BRANDS } from '../brands/list.ts';
import { connection } from '../devices/home.ts';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { Fold, Panel } from '../kit/layout.tsx';
import { Note, Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { MatterSettings } from '../matter/matter-settings.tsx';
import { BluetoothSources } from './bluetooth-sources.tsx';
import { block, fieldOf, type Schema, schemaOf, sections, setSection } from './config.ts';
import { LocationFields } from './location.tsx';
import { MqttTest } from './mqtt-test.tsx';
import { RemoteAccess } from './remote-access.tsx';
import { ListField, ObjectFields, Problems, SchemaField } from './schema-form.tsx';

/** Controls shown under a section's fields. They need the running plugin. */
const EXTRAS: Record<string, (() => VNode) | undefined> = {
  bluetooth: BluetoothSources,
  mqtt: MqttTest,
  remote: RemoteAccess,
};

const BY_SCAN = 'It is easier to use “Add a device” under Devices. Those added there are not listed here.';

/** Sections whose lists the other tabs fill with less typing, and with no restart. */
const EASIER_WAYS: Record<string, string | undefined> = {
  ...Object.fromEntries(
    BRANDS.flatMap(({ bluetooth }) => (bluetooth?.configKey ? [[bluetooth.configKey, BY_SCAN] as const] : [])),
  ),
  effects: 'It is easier to make presets on the Effects tab. Those made there are not listed here.',
};

const isSection = ({ type }: Schema): boolean => type === 'object' || type === 'array';

/** Has the config checked by the plugin's own reader as it is typed. */
export function Checked({ children }: { children: ComponentChildren }): VNode {
  const check = useQuery('page.checkConfig', { block: useStore(block) }, { delayMs: TYPING_MS });
  return (
    <Problems.Provider value={check.data ?? []}>
      {children}
      <Outcome of={check} />
    </Problems.Provider>
  );
}

export function SettingsTab(): VNode {
  const config = useStore(block);
  const plain = sections().filter(([, schema]) => !isSection(schema));
  return (
    <div class="h-stack">
      <Checked>
        <Note>
          Settings take effect after you press <strong>Save</strong> and restart Homebridge. Everything on the other
          tabs applies at once.
        </Note>
        <Panel title="Location" hint={schemaOf('location').description}>
          <LocationFields />
        </Panel>
        <div class="h-folds">
          {sections().map(
            ([key, schema]) =>
              key !== 'location' &&
              isSection(schema) && <Section key={key} name={key} schema={schema} value={fieldOf(config, key)} />,
          )}
          <MatterSettings />
          <Fold title="General" hint={plain.map(([key, { title = key }]) => title).join(', ')}>
            {plain.map(([key, schema]) => (
              <SchemaField
                key={key}
                label={schema.title ?? key}
                schema={schema}
                path={key}
                value={fieldOf(config, key)}
                onChange={(next) => setSection(key, next)}
              />
            ))}
          </Fold>
        </div>
        <ProblemList />
      </Checked>
    </div>
  );
}

function Section({ name, schema, value }: { name: string; schema: Schema; value: unknown }): VNode {
  const running = useStore(connection) === 'connected';
  const Extra = EXTRAS[name];
  const Fields = schema.type === 'array' ? ListField : ObjectFields;
  return (
    <Fold title={schema.title ?? name} hint={schema.description}>
      {EASIER_WAYS[name] && <Note quiet>{EASIER_WAYS[name]}</Note>}
      <Fields schema={schema} path={name} value={value} onChange={(next: unknown) => setSection(name, next)} />
      {Extra && (running ? <Extra /> : <p class="h-hint">There is more here while Hearth is running.</p>)}
    </Fold>
  );
}

/** Repeats every problem near the Save button, since a closed section hides its own. */
function ProblemList(): VNode | null {
  const problems = useContext(Problems);
  if (problems.length === 0) return null;
  return (
    <Note tone="warning">
      These are saved as they are, but Hearth ignores them:
      <ul>
        {problems.map(({ path, message }) => (
          <li key={path}>
            “{path}” {message}.
          </li>
        ))}
      </ul>
    </Note>
  );
}
