import type { VNode } from 'preact';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { isTargetless } from '../../../src/rules/targetless.ts';
import type { Action, TriggerAction } from '../../../src/rules/types.ts';
import { QUANTITIES } from '../../../src/support/quantities.ts';
import { LookFields } from '../devices/look-fields.tsx';
import { ColorField, ParamFields } from '../effects/param-fields.tsx';
import { type FieldProps, NumberField, Select } from '../kit/fields.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Loaded } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { overview } from './overview.ts';
import { TargetlessFields } from './targetless-fields.tsx';
import { DurationField } from './time-fields.tsx';

type Type = TriggerAction['type'];

const TITLES: Record<Type, string> = {
  on: 'Turn on',
  off: 'Turn off',
  toggle: 'Toggle',
  set: 'Set to a level, colour or mode',
  effect: 'Play an effect',
  'stop-effect': 'Stop an effect',
  notify: 'Pulse',
  scene: 'Run a scene',
  alert: 'Send an alert to Home',
  webhook: 'Call a web address',
  publish: 'Publish an MQTT message',
  rule: 'Enable or disable a rule',
  mirror: 'Follow it',
  opposite: 'Do the opposite',
};

const ALERT_HINT = 'A sensor with this rule’s name appears in Home. Turn on its notifications there.';

type Of<Name extends Type> = Omit<FieldProps<Extract<Action, { type: Name }>>, 'label'>;

interface Props extends FieldProps<TriggerAction> {
  targets: DeviceView[];
  /** `trigger` adds the actions that follow a source. `lighting` has those that switch on, for a rule that ends them. */
  offer?: 'trigger' | 'lighting';
}

export function ActionFields({ label, value, onChange, targets, offer }: Props): VNode {
  const { scenes = [], rules = [] } = useStore(overview) ?? {};
  const timed = offer !== 'lighting';
  const types = (Object.keys(TITLES) as Type[]).filter((type) =>
    timed ? offer === 'trigger' || (type !== 'mirror' && type !== 'opposite') : ['on', 'set', 'effect'].includes(type),
  );
  const dims = targets.some(({ capabilities }) => capabilities.brightness);
  const start = (type: Type): TriggerAction => {
    if (type === 'effect') return { type, mode: 'rainbow' };
    if (type === 'scene') return { type, scene: scenes[0]?.id ?? '' };
    if (type === 'webhook') return { type, url: '' };
    if (type === 'publish') return { type, topic: '', payload: '' };
    if (type === 'rule') return { type, rule: rules[0]?.rule.id ?? '', enabled: true };
    return type === 'set' && dims ? { type, brightness: 50 } : { type };
  };
  const fades = value.type === 'on' || value.type === 'off' || value.type === 'toggle' || value.type === 'set';
  return (
    <>
      <div class="h-fields">
        <Select
          label={label}
          hint={value.type === 'alert' ? ALERT_HINT : undefined}
          value={value.type}
          options={types.map((type) => [type, TITLES[type]])}
          onChange={(type) => onChange(start(type))}
        />
        {timed && (value.type === 'on' || value.type === 'off') && (
          <DurationField
            label="Switch back after"
            placeholder="Never"
            value={value.seconds}
            onChange={(seconds) => onChange({ ...value, seconds })}
          />
        )}
        {isTargetless(value) && <TargetlessFields value={value} onChange={onChange} />}
        {fades && (value.fadeSeconds !== undefined || dims) && (
          <DurationField
            label="Fade over"
            placeholder="No fade"
            value={value.fadeSeconds}
            onChange={(fadeSeconds) => onChange({ ...value, fadeSeconds })}
          />
        )}
        {value.type === 'scene' && (
          <Select
            label="Scene"
            hint={scenes.length === 0 ? 'There is none yet; capture one under Scenes.' : undefined}
            value={scenes.find(({ name }) => name === value.scene)?.id ?? value.scene}
            options={scenes.map(({ id, name }) => [id, name])}
            onChange={(scene) => onChange({ ...value, scene })}
          />
        )}
        {value.type === 'notify' && (
          <>
            <ColorField
              label="Colour"
              value={value.color ?? 'white'}
              onChange={(color) => onChange({ ...value, color })}
            />
            <NumberField
              label="How many times"
              value={value.times}
              onChange={(times) => onChange({ ...value, times })}
            />
          </>
        )}
      </div>
      {value.type === 'set' && <LookFields value={value} onChange={onChange} targets={targets} />}
      {value.type === 'effect' && <EffectFields value={value} onChange={onChange} timed={timed} />}
    </>
  );
}

function EffectFields({ value, onChange, timed }: Of<'effect'> & { timed: boolean }): VNode {
  const query = useQuery('effects.modes', {});
  const { params, ...others } = value;
  return (
    <Loaded query={query}>
      {(modes) => {
        const mode = modes.find(({ name }) => name === value.mode);
        return (
          <>
            <div class="h-fields">
              <Select
                label="Effect"
                value={value.mode}
                options={modes.map(({ name, title }) => [name, title])}
                onChange={(mode) => onChange({ ...others, mode })}
              />
              {timed && (
                <DurationField
                  label="For how long"
                  placeholder="Until it is stopped"
                  value={value.seconds}
                  onChange={(seconds) => onChange({ ...value, seconds })}
                />
              )}
            </div>
            {mode && (
              <ParamFields mode={mode} value={params ?? {}} onChange={(params) => onChange({ ...others, params })}>
                <NumberField
                  label="Brightness (%)"
                  quantity={QUANTITIES.percent}
                  placeholder="The light's own"
                  value={value.brightness}
                  onChange={(brightness) => onChange({ ...value, brightness })}
                />
              </ParamFields>
            )}
          </>
        );
      }}
    </Loaded>
  );
}
