import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type {
  CopyReport,
  FirmwareRulesView as View,
  FirmwareRuleView,
} from '../../../../src/drivers/wemo/tools/api.ts';
import type { DeviceView } from '../../../../src/control/device-view.ts';
import { describeTime } from '../../../../src/rules/sentence.ts';
import { devices } from '../../devices/home.ts';
import { Button, Switch, TaskButton } from '../../kit/buttons.tsx';
import { Select } from '../../kit/fields.tsx';
import { type Query, useAction, useQuery } from '../../kit/hooks.ts';
import { Loaded, Note, Outcome, type Tone } from '../../kit/notes.tsx';
import { Report } from '../../kit/report.tsx';
import { useStore } from '../../kit/store.ts';
import { HOUR_12, joined, momentOf } from '../../kit/wording.ts';
import { call } from '../../link/api.ts';
import { FirmwareRuleForm } from './firmware-rule-form.tsx';

const COPIED: Record<CopyReport['rules'][number]['outcome'], [string, Tone]> = {
  copied: ['Copied to Hearth.', 'ok'],
  'already-copied': ['Hearth has it already.', 'info'],
  'left-out': ['Left out.', 'warning'],
};

/** The list opens on a device of one of these kinds, since appliances seldom have rules. */
const LIKELY_KINDS: DeviceView['kind'][] = ['outlet', 'switch', 'light'];

/** Whether a device can store rules. A Link's bulbs and groups cannot. */
export function holdsRules({ driver, info }: DeviceView): boolean {
  return driver === 'wemo' && info.hub === undefined;
}

export function FirmwareRulesView(): VNode {
  const wemos = useStore(devices).filter(holdsRules);
  const [chosen, setChosen] = useState<string>();
  const device =
    wemos.find(({ id }) => id === chosen) ?? wemos.find(({ kind }) => LIKELY_KINDS.includes(kind)) ?? wemos[0];
  return (
    <>
      <div class="h-fields">
        <Select
          label="Wemo"
          hint="These rules are kept on the device itself."
          value={device?.id}
          options={wemos.map(({ id, name }) => [id, name])}
          onChange={setChosen}
        />
      </div>
      {device && <FirmwareRules key={device.id} device={device} />}
    </>
  );
}

export function FirmwareRules({ device: { id: device, capabilities } }: { device: DeviceView }): VNode {
  const query = useQuery('wemoTools.rules', { device });
  const [adding, setAdding] = useState(false);
  const [report, setReport] = useState<CopyReport>();
  const copy = (rules?: string[]): Promise<void> => call('wemoTools.copyRules', { device, rules }).then(setReport);
  if (query.error) return <Unreadable device={device} query={query} />;
  return (
    <Loaded query={query}>
      {({ access, version, rules, notice, backups: [backup] }) => {
        const editable = access === 'editable';
        const edit = { device, version };
        return (
          <>
            <Note tone={editable ? 'info' : 'warning'}>{notice}</Note>
            {editable && rules.length === 0 && <p class="h-hint">This device holds no rules.</p>}
            <ul class="h-list">
              {rules.map((rule) => (
                <RuleRow
                  key={rule.id}
                  rule={rule}
                  edit={editable ? edit : undefined}
                  onChanged={query.set}
                  onCopy={() => copy([rule.id])}
                />
              ))}
            </ul>
            {report && (
              <Report
                lines={report.rules.map(({ name, outcome, notes }) => ({
                  name,
                  notes,
                  outcome: COPIED[outcome][0],
                  tone: COPIED[outcome][1],
                }))}
              />
            )}
            {adding ? (
              <FirmwareRuleForm
                save={(rule) => call('wemoTools.addRule', { ...edit, rule }).then(query.set)}
                onDone={() => setAdding(false)}
              />
            ) : (
              <div class="h-actions">
                {editable && capabilities.power && (
                  <Button icon="plus" onClick={() => setAdding(true)}>
                    Add a rule to the device
                  </Button>
                )}
                {rules.some(({ copyable }) => copyable) && (
                  <TaskButton run={() => copy()}>Copy all to Hearth</TaskButton>
                )}
                {editable && backup && (
                  <Restore backup={backup} run={() => call('wemoTools.restoreRules', edit).then(query.set)} />
                )}
                <Button busy={query.busy} onClick={query.reload}>
                  Read again
                </Button>
              </div>
            )}
          </>
        );
      }}
    </Loaded>
  );
}

/** Damaged rules can be replaced by a backup. */
function Unreadable({ device, query }: { device: string; query: Query<View> }): VNode {
  const [backup] = useQuery('wemoTools.ruleBackups', { device }).data ?? [];
  return (
    <>
      <Outcome of={query} />
      <div class="h-actions">
        <Button onClick={query.reload}>Read again</Button>
        {backup && <Restore backup={backup} run={() => call('wemoTools.restoreRules', { device }).then(query.set)} />}
      </div>
    </>
  );
}

function Restore({ backup, run }: { backup: View['backups'][number]; run: () => Promise<void> }): VNode {
  return (
    <TaskButton confirm={`Put the rules back as they were before ${backup.before} (${momentOf(backup.at)})?`} run={run}>
      Undo the last edit
    </TaskButton>
  );
}

interface RowProps {
  rule: FirmwareRuleView;
  /** Absent where the rules can only be read. */
  edit?: { device: string; version: number };
  onChanged: (view: View) => void;
  onCopy: () => Promise<void>;
}

function RuleRow({
  rule: { id, name, enabled, summary, devices, copyable, warnings },
  edit,
  onChanged,
  onCopy,
}: RowProps): VNode {
  const action = useAction();
  return (
    <li class="h-row h-rule" data-enabled={enabled}>
      {edit && (
        <Switch
          label={name}
          on={enabled}
          onChange={(enabled) =>
            action.run(() => call('wemoTools.enableRule', { ...edit, rule: id, enabled }).then(onChanged))
          }
        />
      )}
      <div class="h-row-text">
        <strong>{name}</strong>
        <p>{summary.replace(/\b\d\d:\d\d(:\d\d)?\b/g, (time) => describeTime(time, HOUR_12))}</p>
        <p class="h-hint">{joined(devices.join(', '), !enabled && 'switched off')}</p>
      </div>
      <div class="h-row-tools">
        {action.busy && <span class="h-spinner" />}
        {copyable && (
          <Button look="quiet" icon="copy" label={`Copy ${name} to Hearth`} onClick={() => action.run(onCopy)} />
        )}
        {edit && (
          <Button
            look="quiet"
            icon="bin"
            label={`Delete ${name}`}
            onClick={() => action.run(() => call('wemoTools.deleteRule', { ...edit, rule: id }).then(onChanged))}
          />
        )}
      </div>
      {warnings.map((warning) => (
        <Note key={warning} tone="warning" quiet>
          {warning}
        </Note>
      ))}
      <Outcome of={action} />
    </li>
  );
}
