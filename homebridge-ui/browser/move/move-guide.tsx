import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { GuidedMove } from '../../relay/moves.ts';
import { TaskButton } from '../kit/buttons.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Fold, Panel } from '../kit/layout.tsx';
import { Note } from '../kit/notes.tsx';
import { Report } from '../kit/report.tsx';
import { useStore } from '../kit/store.ts';
import { block, setBlock } from '../settings/config.ts';

/** The steps of each move from another plugin that is to come, and the report of each that is done. */
export function MoveGuide(): VNode {
  const { data: moves = [] } = useQuery('page.moves', { block: useStore(block) });
  return (
    <>
      {moves.map((move, index) =>
        move.state === 'done' ? (
          <Fold key={index} title={`Moved from ${move.plugin}`} hint={move.summary} open={move.warnings.length > 0}>
            <div class="h-stack">
              <NextSteps move={move} />
              <Inventory move={move} />
            </div>
          </Fold>
        ) : (
          <Panel key={index} title={`Move from ${move.plugin}`} hint={move.summary}>
            <NextSteps move={move} />
            <Fold title="What carries over, and what does not">
              <Inventory move={move} />
            </Fold>
          </Panel>
        ),
      )}
    </>
  );
}

function NextSteps({ move: { steps, warnings, filling } }: { move: GuidedMove }): VNode {
  const [filled, setFilled] = useState(false);
  const fill = (next: Record<string, unknown>): Promise<void> => {
    setBlock(next);
    setFilled(true);
    return Promise.resolve();
  };
  return (
    <>
      {steps.length > 0 && (
        <ol class="h-numbered" aria-label="Steps">
          {steps.map((step) => (
            <li key={step}>{step}</li>
          ))}
        </ol>
      )}
      {warnings.map((warning) => (
        <Note key={warning} tone="warning" quiet>
          {warning}
        </Note>
      ))}
      {filling?.refusal !== undefined && <Note>Hearth cannot fill in its settings yet. {filling.refusal}</Note>}
      {filling && filling.refusal === undefined && (
        <div class="h-actions">
          <TaskButton look="primary" confirm={filling.cost} run={() => fill(filling.block)}>
            Fill in Hearth&apos;s settings
          </TaskButton>
        </div>
      )}
      {filled && !filling && (
        <Note tone="ok" focus>
          Filled in. Press <strong>Save</strong> below, and go on with the steps.
        </Note>
      )}
    </>
  );
}

function Inventory({ move: { accessories, carries, leaves } }: { move: GuidedMove }): VNode {
  const whole = accessories.filter(({ note }) => note === undefined).map(({ name }) => name);
  const lines = [
    { tone: 'ok' as const, name: 'Rooms and automations', texts: whole.length > 0 ? [whole.join(', ')] : [] },
    ...accessories.map(({ name, note }) => ({
      tone: 'warning' as const,
      name,
      texts: note === undefined ? [] : [note],
    })),
    { tone: 'ok' as const, name: 'Also carried over', texts: carries },
    { tone: 'info' as const, name: 'Not carried over', texts: leaves },
  ];
  return (
    <Report
      lines={lines.flatMap(({ texts: [outcome, ...notes], ...line }) => (outcome ? { ...line, outcome, notes } : []))}
    />
  );
}
