import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ActivityTab } from './activity/activity-tab.tsx';
import { DevicesTab } from './devices/devices-tab.tsx';
import { connection } from './devices/home.ts';
import { EffectsTab } from './effects/effects-tab.tsx';
import { EnergyTab } from './energy/energy-tab.tsx';
import { Button } from './kit/buttons.tsx';
import { Guard } from './kit/guard.tsx';
import { Empty, Note, Waiting } from './kit/notes.tsx';
import { useStore } from './kit/store.ts';
import { Tabs } from './kit/tabs.tsx';
import { currentTab, editingIn, type TabId } from './navigation.ts';
import { RulesTab } from './rules/rules-tab.tsx';
import { block, discardEdits, isEdited, isFirstRun } from './settings/config.ts';
import { FirstRun } from './settings/first-run.tsx';
import { SettingsTab } from './settings/settings-tab.tsx';

const TABS = [
  { id: 'devices', title: 'Devices', icon: 'home', content: <DevicesTab /> },
  { id: 'rules', title: 'Rules', icon: 'clock', content: <RulesTab /> },
  { id: 'effects', title: 'Effects', icon: 'sparkle', content: <EffectsTab /> },
  { id: 'energy', title: 'Energy', icon: 'bolt', content: <EnergyTab /> },
  { id: 'activity', title: 'Activity', icon: 'pulse', content: <ActivityTab /> },
  { id: 'settings', title: 'Settings', icon: 'sliders', content: <SettingsTab /> },
] as const;

export function App(): VNode {
  const [welcome, setWelcome] = useState(isFirstRun);
  const showSettings = (): void => {
    currentTab.set('settings');
    setWelcome(false);
  };
  return <div class="hearth">{welcome ? <FirstRun onMore={showSettings} /> : <TabbedPage />}</div>;
}

function TabbedPage(): VNode {
  const current = useStore(currentTab);
  const link = useStore(connection);
  useStore(block);
  const edited = isEdited();
  useSaveButton(!useStore(editingIn).includes(current));

  // A tab stays alive once it has been seen, so a half-written rule survives a visit to Settings, or a restart.
  const { current: alive } = useRef(new Set<TabId>());
  const usable = link === 'connected' || current === 'settings' || (current === 'activity' && link !== 'connecting');
  if (usable) alive.add(current);
  for (const id of ['activity', 'energy'] as const) if (current !== id) alive.delete(id);

  const tabs = TABS.map((tab) => ({ ...tab, marked: tab.id === 'settings' && edited && 'Not saved yet' }));
  return (
    <div class="h-stack">
      <Tabs label="Hearth" tabs={tabs} current={current} onChange={(id) => currentTab.set(id)} />
      {link === 'connecting' && !usable && <Waiting>Connecting to Hearth…</Waiting>}
      {typeof link === 'object' && (usable ? <Note tone="warning">{link.message}</Note> : <Stopped error={link} />)}
      {TABS.map(
        ({ id, title, content }) =>
          alive.has(id) && (
            <div key={id} role="tabpanel" aria-label={title} hidden={id !== current || !usable}>
              <Guard>{content}</Guard>
            </div>
          ),
      )}
      {edited && !isFirstRun() && (
        <Note tone="warning">
          Your changes to Settings are not saved yet. Press <strong>Save</strong>, then restart Homebridge.{' '}
          <button type="button" class="h-link" onClick={discardEdits}>
            Discard them
          </button>
        </Note>
      )}
    </div>
  );
}

function Stopped({ error }: { error: { code: string; message: string } }): VNode {
  if (error.code !== 'not-running') return <Note tone="problem">{error.message}</Note>;
  return (
    <Empty icon="warning" title="Hearth is not running">
      <p>
        {isFirstRun() ? 'Press Save and restart Homebridge.' : 'Restart Homebridge, or see its log for the reason.'}{' '}
        This page carries on by itself when Hearth is back. Settings can be changed meanwhile.
      </p>
      <Button onClick={() => currentTab.set('settings')}>Open Settings</Button>
    </Empty>
  );
}

/** The Homebridge UI's Save button closes the window. Under an open editor, pressing it by mistake would lose the edits. */
function useSaveButton(enabled: boolean): void {
  useEffect(() => {
    // Older versions of the Homebridge UI lack both methods.
    const host: Partial<Window['homebridge']> = window.homebridge;
    if (enabled) host.enableSaveButton?.();
    else host.disableSaveButton?.();
  }, [enabled]);
}
