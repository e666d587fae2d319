import type { VNode } from 'preact';
import type { GodoxImportReport } from '../../../../src/drivers/godox/api.ts';
import { TextField } from '../../kit/fields.tsx';
import { useFields } from '../../kit/hooks.ts';
import { Form } from '../../kit/layout.tsx';
import { Report } from '../../kit/report.tsx';
import { count } from '../../kit/wording.ts';
import { call } from '../../link/api.ts';

export function ImportGodox(): VNode {
  const [{ folder, report }, change] = useFields<{ folder?: string; report?: GodoxImportReport }>({});
  const submit = async (): Promise<string> => {
    change({ report: undefined });
    const report = await call('godox.import', { folder });
    change({ report });
    return `Imported ${count(report.imported.length, 'light')} from ${report.folder}.`;
  };
  return (
    <>
      <Form look="primary" submit="Import" onSubmit={submit}>
        <TextField
          label="Folder"
          hint="The one with godox-tl's registry.json, on the computer that runs Homebridge. Leave it empty to try the usual places."
          value={folder}
          onChange={(folder) => change({ folder })}
        />
      </Form>
      {report && (
        <Report
          lines={[
            ...report.imported.map(({ name, note }) => ({
              tone: 'ok' as const,
              name,
              outcome: 'Imported',
              notes: [note],
            })),
            ...report.skipped.map(({ name, reason }) => ({
              tone: 'warning' as const,
              name,
              outcome: 'Left out',
              notes: [reason],
            })),
          ]}
        />
      )}
    </>
  );
}
