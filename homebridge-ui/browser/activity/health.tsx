import type { VNode } from 'preact';
import type { Finding } from '../../../src/support/finding.ts';
import { Button, TaskButton } from '../kit/buttons.tsx';
import { download } from '../kit/download.ts';
import { useQuery } from '../kit/hooks.ts';
import { Loaded } from '../kit/notes.tsx';
import { Report } from '../kit/report.tsx';
import { call } from '../link/api.ts';
import { block } from '../settings/config.ts';

const WORST_FIRST: Finding['status'][] = ['problem', 'warning', 'ok'];

/** `hearth doctor`, and the diagnostics file. The file can be downloaded while the plugin is stopped. */
export function Health({ running }: { running: boolean }): VNode {
  const doctor = useQuery('system.doctor', running ? {} : undefined);
  const diagnose = async (): Promise<void> => {
    download('hearth-diagnostics.json', await call('page.diagnostics', { block: block.value }));
  };
  return (
    <>
      {running && <Loaded query={doctor}>{(findings) => <Findings findings={findings} />}</Loaded>}
      <div class="h-actions">
        {running && doctor.data && (
          <Button busy={doctor.busy} onClick={doctor.reload}>
            Check again
          </Button>
        )}
        <TaskButton run={diagnose}>Download diagnostics</TaskButton>
      </div>
      <p class="h-hint">
        The file is for a bug report. It has your settings, devices and recent changes, but no passwords, keys or
        tokens, and your location only to a whole degree.
      </p>
    </>
  );
}

function Findings({ findings }: { findings: Finding[] }): VNode {
  const sorted = findings.toSorted((a, b) => WORST_FIRST.indexOf(a.status) - WORST_FIRST.indexOf(b.status));
  return (
    <Report
      lines={sorted.map(({ check, status, message, remedy }) => ({
        tone: status,
        name: check,
        outcome: message,
        notes: [remedy],
      }))}
    />
  );
}
