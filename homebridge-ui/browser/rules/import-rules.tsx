import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { type ImportEntry, type ImportReport, MAX_FILE_BYTES } from '../../../src/rules/types.ts';
import { BRANDS } from '../brands/list.ts';
import { Button } from '../kit/buttons.tsx';
import { Check } from '../kit/fields.tsx';
import { useAction } from '../kit/hooks.ts';
import { Screen } from '../kit/layout.tsx';
import { Note, Outcome, type Tone, Waiting } from '../kit/notes.tsx';
import { Report } from '../kit/report.tsx';
import { titleOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';

const STATUSES: Record<ImportEntry['status'], [word: string, tone: Tone]> = {
  'left-out': ['left out', 'problem'],
  changed: ['imported with changes', 'warning'],
  imported: ['imported', 'ok'],
  duplicate: ['here already', 'info'],
};

export function ImportRules({ onBack }: { onBack: () => void }): VNode {
  const action = useAction();
  const [replace, setReplace] = useState(false);
  const [report, setReport] = useState<ImportReport>();
  const read = async (file: File): Promise<void> => {
    setReport(undefined);
    if (file.size > MAX_FILE_BYTES) {
      throw new Error(`${file.name} is larger than ${MAX_FILE_BYTES / 2 ** 20} MiB, so it cannot be a file of rules.`);
    }
    setReport(await call('rules.import', { base64: await base64Of(file), replace }));
  };
  return (
    <Screen title="Import rules" onBack={onBack}>
      <p>
        Choose a file that Hearth exported. {BRANDS.flatMap(({ importHint }) => importHint ?? []).join(' ')} Importing a
        file twice adds nothing twice.
      </p>
      <Check label="Overwrite rules from this file that I have edited since" value={replace} onChange={setReplace} />
      <input
        type="file"
        aria-label="File of rules"
        disabled={action.busy}
        onChange={({ currentTarget }) => {
          const file = currentTarget.files?.[0];
          if (file) action.run(() => read(file).finally(() => (currentTarget.value = '')));
        }}
      />
      {action.busy && <Waiting>Importing…</Waiting>}
      <Outcome of={action} />
      {report && <ImportResult report={report} onBack={onBack} />}
    </Screen>
  );
}

function ImportResult({ report: { entries, notes }, onBack }: { report: ImportReport; onBack: () => void }): VNode {
  const groups = Object.entries(STATUSES)
    .map(([status, [word, tone]]) => ({ word, tone, members: entries.filter((entry) => entry.status === status) }))
    .filter(({ members }) => members.length > 0);
  return (
    <>
      <Note tone={groups[0]?.tone === 'problem' ? 'warning' : groups[0]?.tone} focus>
        {groups.map(({ word, members }) => `${members.length} ${word}`).join(', ') || 'The file has no rules'}.{' '}
        {notes.join(' ')}
      </Note>
      <Report
        lines={groups.flatMap(({ word, tone, members }) =>
          members.map(({ name, notes }) => ({ tone, name, outcome: titleOf(word), notes })),
        )}
      />
      <div class="h-actions">
        <Button look="primary" onClick={onBack}>
          See the rules
        </Button>
      </div>
    </>
  );
}

/** The bytes go as they are, since the plugin works out their encoding. */
function base64Of(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve((reader.result as string).split(',')[1] ?? '');
    reader.onerror = () => reject(new Error(`${file.name} could not be read; choose it again.`));
    reader.readAsDataURL(file);
  });
}
