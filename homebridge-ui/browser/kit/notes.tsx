import type { ComponentChildren, VNode } from 'preact';
import { type Action, type Query, useFocus } from './hooks.ts';
import { Icon, type IconName } from './icon.tsx';

export type Tone = 'info' | 'ok' | 'warning' | 'problem';

export const TONE_ICONS: Record<Tone, IconName> = { info: 'info', ok: 'check', warning: 'warning', problem: 'warning' };

interface NoteProps {
  tone?: Tone;
  /** Moves the focus to the note, which may otherwise appear out of view. */
  focus?: boolean;
  /** Keeps a screen reader from announcing the note, as for one of many in a list. */
  quiet?: boolean;
  children: ComponentChildren;
}

export function Note({ tone = 'info', focus = false, quiet, children }: NoteProps): VNode {
  const ref = useFocus<HTMLDivElement>(focus);
  return (
    <div
      ref={ref}
      tabIndex={focus ? -1 : undefined}
      class="h-note"
      data-tone={tone}
      role={quiet ? undefined : tone === 'problem' ? 'alert' : 'status'}
    >
      <Icon name={TONE_ICONS[tone]} />
      <div>{children}</div>
    </div>
  );
}

export function Outcome({ of: { error, done } }: { of: Pick<Action, 'error' | 'done'> }): VNode | null {
  if (error) return <Note tone="problem">{error}</Note>;
  return done ? <Note tone="ok">{done}</Note> : null;
}

export function Waiting({ children = 'Loading…' }: { children?: ComponentChildren }): VNode {
  return (
    <p class="h-waiting" role="status">
      <span class="h-spinner" />
      {children}
    </p>
  );
}

/** The answer to a query, or why there is none yet. */
export function Loaded<T>({ query, children }: { query: Query<T>; children: (data: T) => ComponentChildren }): VNode {
  if (query.data !== undefined) return <>{children(query.data)}</>;
  if (!query.error) return <Waiting />;
  return (
    <Note tone="problem">
      {query.error}{' '}
      <button type="button" class="h-link" onClick={query.reload}>
        Try again
      </button>
    </Note>
  );
}

/** An empty list says what to do next. */
export function Empty({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}): VNode {
  return (
    <div class="h-empty">
      <Icon name={icon} />
      <strong>{title}</strong>
      {children}
    </div>
  );
}
