import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RuleView } from '../../../src/rules/views.ts';
import { Button, TaskButton } from '../kit/buttons.tsx';
import { TextField } from '../kit/fields.tsx';
import { useAction } from '../kit/hooks.ts';
import { Outcome } from '../kit/notes.tsx';
import { joined, momentOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';

const PLANNED_TYPES = ['schedule', 'window', 'away', 'cycle'];
const USUAL_PAUSES = ['1 hour', 'tomorrow', 'Monday', '1 week'];

/** Says what a rule leaves out, with the way back. */
export function BreakNote({ view, timeZone }: { view: RuleView; timeZone: string }): VNode | null {
  const { rule, pausedUntil, skips } = view;
  if (!pausedUntil && !skips) return null;
  return (
    <div class="h-actions h-break">
      <strong role="status">
        {joined(
          pausedUntil && `Paused until ${momentOf(pausedUntil, timeZone)}`,
          skips && `Skips ${skips.map((at) => momentOf(at, timeZone)).join('; ')}`,
        )}
      </strong>
      <TaskButton label={`Resume ${rule.name}`} run={() => call('rules.resume', { rule: rule.id })}>
        Resume
      </TaskButton>
    </div>
  );
}

export function BreakForm({ view: { rule, next }, onDone }: { view: RuleView; onDone: () => void }): VNode {
  const [until, setUntil] = useState<string>();
  const action = useAction();
  const pause = (event: Event): void => {
    event.preventDefault();
    action.run(() => call('rules.pause', { rule: rule.id, until: until ?? 'tomorrow' }).then(onDone));
  };
  return (
    <form class="h-break h-break-form" aria-label={`Skip or pause ${rule.name}`} onSubmit={pause}>
      {next && PLANNED_TYPES.includes(rule.type) && (
        <Button onClick={() => action.run(() => call('rules.skip', { rule: rule.id }).then(onDone))}>Skip next</Button>
      )}
      <TextField
        label="Pause until"
        placeholder="tomorrow"
        suggestions={USUAL_PAUSES}
        value={until}
        onChange={setUntil}
      />
      <Button busy={action.busy}>Pause</Button>
      <p class="h-hint">Such as 18:00, Monday, 6 Jan or 3 days. What the rule has begun still ends on time.</p>
      <Outcome of={action} />
    </form>
  );
}
