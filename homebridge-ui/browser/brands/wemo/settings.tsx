import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ResetScope, WemoDetails } from '../../../../src/drivers/wemo/tools/api.ts';
import type { DeviceView } from '../../../../src/control/device-view.ts';
import { TaskButton } from '../../kit/buttons.tsx';
import { Check, NumberField, Select, TextField } from '../../kit/fields.tsx';
import { type Draft, useAction, useDraft, useQuery } from '../../kit/hooks.ts';
import { Fold, Form } from '../../kit/layout.tsx';
import { Loaded, Outcome } from '../../kit/notes.tsx';
import { call } from '../../link/api.ts';
import { FirmwareRules, holdsRules } from './firmware-rules.tsx';

const RESETS: Record<ResetScope, [title: string, question: string]> = {
  data: ['Name, icon and rules', 'Erase the name, the icon and the rules on this device?'],
  wifi: ['Wi-Fi', 'Take this device off your network? It then needs Wi-Fi set-up again.'],
  everything: ['Everything', 'Erase everything on this device? It then needs Wi-Fi set-up again.'],
};

export function WemoSettings({ device }: { device: DeviceView }): VNode | null {
  // Asked at once, because the answer also brings the signal strength to the details above.
  const query = useQuery(
    'wemoTools.details',
    holdsRules(device) && device.available ? { device: device.id } : undefined,
  );
  // This state is kept here, because the forms are removed whenever the device misses an answer.
  const drafts = { ownName: useDraft(query.data?.ownName), standbyWatts: useDraft(query.data?.standbyWatts) };
  // The long press and a reset both change the rules on the device, which are then read again.
  const [edits, setEdits] = useState(0);
  const rulesChanged = (): void => setEdits((count) => count + 1);
  const erased = (): void => {
    rulesChanged();
    query.reload();
  };
  if (!holdsRules(device)) return null;
  return (
    <>
      <Fold title="Rules on the device" hint="Such as those that Belkin's app left there">
        <FirmwareRules key={edits} device={device} />
      </Fold>
      <Fold title="Wemo tools" hint="Its own name, long press, HomeKit code, reset">
        {device.available ? (
          <Loaded query={query}>
            {(details) => (
              <ToolForms
                device={device.id}
                details={details}
                drafts={drafts}
                onSaved={query.amend}
                onRulesChanged={rulesChanged}
              />
            )}
          </Loaded>
        ) : (
          <p>These need the device to respond.</p>
        )}
        <Reset device={device} onErased={erased} />
      </Fold>
    </>
  );
}

interface ToolProps {
  device: string;
  details: WemoDetails;
  drafts: { ownName: Draft<string | undefined>; standbyWatts: Draft<number | undefined> };
  onSaved: (changes: Partial<WemoDetails>) => void;
  onRulesChanged: () => void;
}

function ToolForms({ device, details, drafts, onSaved, onRulesChanged }: ToolProps): VNode {
  const { ownName, standbyWatts } = drafts;
  const { longPress } = details;
  const action = useAction();
  const setLongPress = (enabled: boolean): void =>
    action.run(async () => {
      onSaved({ longPress: await call('wemoTools.setLongPress', { device, enabled }) });
      onRulesChanged();
    });
  const rename = async (): Promise<string> => {
    onSaved(await call('wemoTools.rename', { device, name: ownName.value ?? '' }));
    ownName.saved();
    return 'Renamed.';
  };
  const setStandby = async (): Promise<string> => {
    onSaved(await call('wemoTools.setStandby', { device, watts: standbyWatts.value ?? 0 }));
    standbyWatts.saved();
    return 'Applied.';
  };
  return (
    <>
      <Form inline submit="Rename" onSubmit={rename}>
        <TextField
          label="Name on the device"
          required
          maxLength={64}
          value={ownName.value}
          onChange={ownName.onChange}
        />
      </Form>
      {details.standbyWatts !== undefined && (
        <Form inline submit="Apply" onSubmit={setStandby}>
          <NumberField label="Idle below (W)" required value={standbyWatts.value} onChange={standbyWatts.onChange} />
        </Form>
      )}
      {longPress && (
        <Check
          label="Use its long press as a button"
          hint={
            longPress.configured
              ? 'config.json turns this on.'
              : 'This adds a rule to the switch, and a virtual plug to your network.'
          }
          problem={longPress.problem}
          disabled={longPress.configured}
          value={longPress.enabled !== action.busy}
          onChange={setLongPress}
        />
      )}
      <Outcome of={action} />
      {details.hasHomeKitCode && (
        <div class="h-actions">
          <TaskButton
            run={async () => `Its HomeKit code is ${(await call('wemoTools.homeKitCode', { device })).code}.`}
          >
            Show its HomeKit code
          </TaskButton>
        </div>
      )}
    </>
  );
}

/** Stays while the device is unreachable, since a reset can take it offline before the user has read the outcome. */
function Reset({ device, onErased }: { device: DeviceView; onErased: () => void }): VNode {
  const [scope, setScope] = useState<ResetScope>('data');
  const reset = async (): Promise<string> => {
    const { message } = await call('wemoTools.reset', { device: device.id, scope, confirm: true });
    if (scope === 'data') onErased();
    return message;
  };
  return (
    <div class="h-inline h-divided">
      <Select
        label="What to reset"
        value={scope}
        options={Object.entries(RESETS).map(([each, [title]]) => [each as ResetScope, title])}
        onChange={setScope}
      />
      <TaskButton confirm={RESETS[scope][1]} disabled={!device.available} run={reset}>
        Reset
      </TaskButton>
    </div>
  );
}
