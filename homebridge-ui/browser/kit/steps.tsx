import type { VNode } from 'preact';
import { Icon } from './icon.tsx';

/** `steps` with `step` as the newest. A repeated step replaces its earlier entry and all that followed. */
export function withStep<Step extends { number: number }>(steps: Step[], step: Step): Step[] {
  return [...steps.filter(({ number }) => number < step.number), step];
}

/** The steps of a long task so far. The last step is under way, or is where the task stopped. */
export function Steps({
  steps,
  running,
}: {
  steps: { message: string; number?: number; of?: number }[];
  running: boolean;
}): VNode | null {
  if (steps.length === 0) return null;
  const last = steps.length - 1;
  return (
    <ol class="h-steps h-panel" aria-label="Progress" aria-live="polite">
      {steps.map(({ message, number, of }, index) => (
        <li key={message} data-tone={index < last ? 'ok' : running ? 'info' : 'problem'}>
          {index === last && running ? <span class="h-spinner" /> : <Icon name={index < last ? 'check' : 'cross'} />}
          {message}
          {index === last && of !== undefined && (
            <span class="h-hint">
              step {number} of {of}
            </span>
          )}
        </li>
      ))}
    </ol>
  );
}
