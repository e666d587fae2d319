import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Warning } from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { Select } from '../kit/fields.tsx';
import { Form } from '../kit/layout.tsx';
import { Note } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { call } from '../link/api.ts';
import { AskForCity } from './ask-for-city.tsx';
import { overview } from './overview.ts';

/** `linkable` offers to say which device an unknown one is. */
export function Warnings({ warnings, linkable = false }: { warnings: Warning[]; linkable?: boolean }): VNode {
  const unlocated = overview.value?.place.latitude === undefined;
  return (
    <>
      {warnings.map(({ kind, message, link }) => (
        <Note key={message} tone="warning" quiet={linkable}>
          {message} {kind === 'will-not-fire' && unlocated && message.includes('location') && <SetLocation />}
          {link && linkable && <LinkDevice link={link} />}
        </Note>
      ))}
    </>
  );
}

function SetLocation(): VNode {
  const [open, setOpen] = useState(false);
  if (open) return <AskForCity />;
  return (
    <button type="button" class="h-link" onClick={() => setOpen(true)}>
      Set your location
    </button>
  );
}

function LinkDevice({ link }: { link: NonNullable<Warning['link']> }): VNode {
  // An import can bring hundreds of warnings, and each form lists every device.
  const [open, setOpen] = useState(false);
  if (open) return <LinkForm link={link} />;
  return (
    <button type="button" class="h-link" onClick={() => setOpen(true)}>
      Choose the device
    </button>
  );
}

function LinkForm({ link }: { link: NonNullable<Warning['link']> }): VNode {
  const [device, setDevice] = useState(link.device);
  const submit = async (): Promise<void> => {
    if (device === undefined) throw new Error('Choose a device first.');
    await call('rules.link', { unknown: link.unknown, device });
  };
  return (
    <Form inline submit="Use in every rule" onSubmit={submit}>
      <Select
        label="Which device is it?"
        value={device}
        options={useStore(devices).map(({ id, name }) => [id, name])}
        onChange={setDevice}
      />
    </Form>
  );
}
