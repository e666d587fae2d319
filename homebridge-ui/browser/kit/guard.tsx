import type { ComponentChildren, VNode } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { messageOf } from '../../../src/support/errors.ts';
import { Note } from './notes.tsx';

/** A fault in drawing one tab is shown there, and leaves the others working. */
export function Guard({ children }: { children: ComponentChildren }): VNode {
  const [error, reset] = useErrorBoundary((fault) => reportError(fault)) as [unknown, () => void];
  if (!error) return <>{children}</>;
  return (
    <Note tone="problem">
      This could not be shown ({messageOf(error)}). If you have just updated Hearth, restart Homebridge.{' '}
      <button type="button" class="h-link" onClick={reset}>
        Try again
      </button>
    </Note>
  );
}
