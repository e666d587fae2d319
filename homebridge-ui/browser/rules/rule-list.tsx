import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Firing, Rule } from '../../../src/rules/types.ts';
import type { Overview, RuleView } from '../../../src/rules/views.ts';
import { Button, Switch, TaskButton } from '../kit/buttons.tsx';
import { download } from '../kit/download.ts';
import { Search } from '../kit/fields.tsx';
import { useAction } from '../kit/hooks.ts';
import { Empty, Outcome } from '../kit/notes.tsx';
import { UndoRow } from '../kit/undo.tsx';
import { byName, count, joined, matches, momentOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { BreakForm, BreakNote } from './rule-breaks.tsx';
import { Warnings } from './warnings.tsx';

const SEARCH_FROM = 6;
const ROWS_AT_A_TIME = 50;

const OUTCOMES: Record<Firing['outcome'], string> = {
  done: 'Last ran',
  waiting: 'Waiting since',
  skipped: 'Skipped',
  failed: 'Failed',
  unconfirmed: 'Unconfirmed',
};

interface Props {
  overview: Overview;
  /** The id of the rule that has just been saved. */
  saved?: string;
  onEdit: (rule?: Rule) => void;
  onImport: () => void;
}

export function RuleList({ overview: { rules, place }, saved, onEdit, onImport }: Props): VNode {
  const [query, setQuery] = useState('');
  const [limit, setLimit] = useState(ROWS_AT_A_TIME);
  const [deleted, setDeleted] = useState<Rule[]>([]);
  const entries = useMemo((): (RuleView | { rule: Rule })[] => {
    const gone = deleted.filter(({ id }) => !rules.some(({ rule }) => rule.id === id));
    return [...rules, ...gone.map((rule) => ({ rule }))].sort((a, b) => byName(a.rule, b.rule));
  }, [rules, deleted]);
  const found = entries.filter(
    (entry) => entry.rule.id === saved || matches(query, entry.rule.name, 'sentence' in entry ? entry.sentence : ''),
  );
  const shown = found.filter(({ rule }, index) => index < limit || rule.id === saved);
  const onDeleted = (rule: Rule): void => setDeleted((older) => [...older.filter(({ id }) => id !== rule.id), rule]);

  const create = (
    <Button look="primary" icon="plus" onClick={() => onEdit()}>
      New rule
    </Button>
  );
  return (
    <>
      {entries.length === 0 ? (
        <Empty icon="clock" title="No rules yet">
          <p>Turn a lamp on at sunset, switch a heater off after an hour, or let a sensor light the hall.</p>
          {create}
        </Empty>
      ) : (
        <div class="h-toolbar">
          {rules.length >= SEARCH_FROM || query ? (
            <Search label={`Search ${count(rules.length, 'rule')}`} value={query} onChange={setQuery} />
          ) : (
            <p class="h-hint">{count(rules.length, 'rule')}</p>
          )}
          {create}
        </div>
      )}
      {query && found.length === 0 && <p role="status">No rule matches “{query}”.</p>}
      <ul class="h-list">
        {shown.map((entry) =>
          'sentence' in entry ? (
            <RuleRow
              key={entry.rule.id}
              view={entry}
              timeZone={place.timeZone}
              fresh={entry.rule.id === saved}
              {...{ onEdit, onDeleted }}
            />
          ) : (
            <UndoRow
              key={`deleted ${entry.rule.id}`}
              name={entry.rule.name}
              undo={() => call('rules.save', { rule: entry.rule })}
            />
          ),
        )}
      </ul>
      {found.length > shown.length && (
        <Button onClick={() => setLimit(limit + 4 * ROWS_AT_A_TIME)}>
          Show more ({found.length - shown.length} left)
        </Button>
      )}
      <div class="h-actions">
        <Button onClick={onImport}>Import…</Button>
        {rules.length > 0 && (
          <TaskButton run={async () => download('hearth-rules.json', await call('rules.export', {}))}>
            Export
          </TaskButton>
        )}
      </div>
    </>
  );
}

interface RowProps {
  view: RuleView;
  timeZone: string;
  fresh: boolean;
  onEdit: (rule: Rule) => void;
  onDeleted: (rule: Rule) => void;
}

function RuleRow({ view, timeZone, fresh, onEdit, onDeleted }: RowProps): VNode {
  const { rule, sentence, next, last, warnings } = view;
  const { id, name, version } = rule;
  const [form, setForm] = useState<'open' | 'closed'>();
  const action = useAction({ shared: true });
  const run = async (): Promise<string> => {
    const { outcome, message } = await call('rules.run', { rule: id });
    if (outcome !== 'done') throw new Error(message ?? `The rule is ${outcome}.`);
    return 'It has run.';
  };
  const duplicate = async (): Promise<string> =>
    `The copy is called “${(await call('rules.duplicate', { rule: id })).rule.name}”, and is switched off.`;
  return (
    <li class="h-row h-rule" data-enabled={rule.enabled}>
      <Switch
        label={name}
        on={rule.enabled}
        onChange={(enabled) => action.run(() => call('rules.enable', { rule: id, enabled }))}
      />
      <div class="h-row-text">
        <strong>{name}</strong>
        <p>{sentence}</p>
        <p class={last?.outcome === 'failed' || last?.outcome === 'unconfirmed' ? 'h-problem' : 'h-hint'}>
          {joined(
            next && `Next: ${momentOf(next.at, timeZone)}`,
            last && `${OUTCOMES[last.outcome]}: ${momentOf(last.at, timeZone)}`,
            last?.message,
          )}
        </p>
      </div>
      <div class="h-row-tools">
        {action.busy && <span class="h-spinner" />}
        <Button look="quiet" icon="edit" focus={fresh} label={`Edit ${name}`} onClick={() => onEdit(rule)} />
        <Button look="quiet" icon="play" label={`Run ${name} now`} onClick={() => action.run(run)} />
        {rule.enabled && (
          <Button
            look="quiet"
            icon="pause"
            focus={form === 'closed'}
            label={`Skip or pause ${name}`}
            onClick={() => setForm(form === 'open' ? 'closed' : 'open')}
          />
        )}
        <Button look="quiet" icon="copy" label={`Duplicate ${name}`} onClick={() => action.run(duplicate)} />
        <Button
          look="quiet"
          icon="bin"
          label={`Delete ${name}`}
          onClick={() => action.run(() => call('rules.remove', { rule: id, version }).then(onDeleted))}
        />
      </div>
      {form === 'open' && rule.enabled && <BreakForm view={view} onDone={() => setForm('closed')} />}
      <BreakNote view={view} timeZone={timeZone} />
      <Warnings warnings={warnings} linkable />
      <Outcome of={action} />
    </li>
  );
}
