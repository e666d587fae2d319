import type { VNode } from 'preact';
import { TaskButton } from './buttons.tsx';

/** Stands in a list where a deleted entry was, since a message anywhere else may be out of view. */
export function UndoRow({ name, undo }: { name: string; undo: () => Promise<unknown> }): VNode {
  return (
    <li class="h-row">
      <p class="h-row-text h-hint" role="status">
        “{name}” is deleted.
      </p>
      <TaskButton focus run={undo}>
        Undo
      </TaskButton>
    </li>
  );
}
