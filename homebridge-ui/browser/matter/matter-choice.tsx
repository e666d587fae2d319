import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { PreferenceChanges } from '../../../src/control/api/devices.ts';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { MatterDevice } from '../../../src/matter/api.ts';
import { showDevice } from '../devices/home.ts';
import { Check } from '../kit/fields.tsx';
import { useAction, useQuery } from '../kit/hooks.ts';
import { Outcome } from '../kit/notes.tsx';
import { call } from '../link/api.ts';

const FIXED = 'config.json sets this; change it under Settings, Device options.';

interface ChoiceProps {
  label: string;
  hint: string;
  value: boolean;
  fixed: boolean;
  choose: (value: boolean) => Promise<unknown>;
}

/** A tick that shows at once, and goes back if the choice is refused. */
export function Choice({ label, hint, value, fixed, choose }: ChoiceProps): VNode {
  const [asked, setAsked] = useState(value);
  const action = useAction({ shared: true });
  const onChange = (next: boolean): void => {
    setAsked(next);
    action.run(() => choose(next));
  };
  return (
    <>
      <Check
        label={label}
        value={action.busy ? asked : value}
        onChange={onChange}
        disabled={fixed}
        hint={fixed ? FIXED : hint}
      />
      <Outcome of={action} />
    </>
  );
}

export function describeExposure({ shownAs, caution = '' }: MatterDevice): string {
  return `As: ${shownAs.join(', ')}. ${caution}`;
}

/** A device's switches for Matter, while Matter is on. */
export function MatterChoice({ device }: { device: DeviceView }): VNode | null {
  const { id, preferences, capabilities, fixedByConfig } = device;
  // Asking Matter itself would load it in a home that does not use it.
  const isLoaded = useQuery('system.status', {}).data?.parts.includes('matter');
  const status = useQuery('matter.status', isLoaded ? {} : undefined, { version: JSON.stringify(preferences) });
  const entry = status.data?.devices.find((each) => each.id === id);
  if (!entry) return null;
  const configure = async (changes: PreferenceChanges): Promise<void> => {
    showDevice(await call('devices.configure', { device: id, preferences: changes }));
  };
  const shown = preferences.matter ?? entry.shown;
  return (
    <>
      <Choice
        label="Show over Matter"
        hint={`For Alexa, Google Home and SmartThings. ${describeExposure(entry)}`}
        value={shown}
        fixed={entry.fixedByConfig}
        choose={(matter) => configure({ matter })}
      />
      {shown && !!capabilities.presets?.length && (
        <Choice
          label="Show its presets over Matter"
          hint="Each becomes a plug, which “turn everything on” reaches."
          value={preferences.matterPresets === true}
          fixed={fixedByConfig.includes('matterPresets')}
          choose={(matterPresets) => configure({ matterPresets })}
        />
      )}
    </>
  );
}
