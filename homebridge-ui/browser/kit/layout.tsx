import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Button } from './buttons.tsx';
import { moveFocusTo, useAction, useFocus } from './hooks.ts';
import { Icon, type IconName } from './icon.tsx';
import { Outcome } from './notes.tsx';
import { inWords } from './wording.ts';

interface Titled {
  title: string;
  children: ComponentChildren;
}

/** A screen within a tab, with a way back. Its title takes the focus, unless one of its fields does. */
export function Screen({
  title,
  onBack,
  focus = true,
  children,
}: Titled & { onBack: () => void; focus?: boolean }): VNode {
  return (
    <div class="h-stack">
      <div class="h-screen-title">
        <Button look="quiet" icon="back" label="Back" onClick={onBack} />
        <h2 ref={useFocus<HTMLHeadingElement>(focus)} tabIndex={-1}>
          {title}
        </h2>
      </div>
      {children}
    </div>
  );
}

/** Keeps `children` as they are while a screen covers them, and gives the focus back to what opened it. */
export function Behind({
  screen,
  children,
}: {
  screen: VNode | false | undefined;
  children: ComponentChildren;
}): VNode {
  const opener = useRef<HTMLElement>(null);
  const covered = Boolean(screen);
  useLayoutEffect(() => {
    if (!covered && document.activeElement === document.body) moveFocusTo(opener.current);
  }, [covered]);
  return (
    <>
      {screen}
      <div
        class="h-stack"
        hidden={covered}
        onClick={({ target }) => (opener.current = (target as Element).closest('button'))}
      >
        {children}
      </div>
    </>
  );
}

export function Box({ children }: { children: ComponentChildren }): VNode {
  return <div class="h-panel h-stack">{children}</div>;
}

export function Panel({ title, hint, children }: Titled & { hint?: string }): VNode {
  return (
    <section class="h-panel h-stack">
      <div>
        <h3>{title}</h3>
        {hint && <p class="h-hint">{hint}</p>}
      </div>
      {children}
    </section>
  );
}

/** A panel that opens. Its contents are first drawn when it opens, so a closed panel makes no calls. */
export function Fold({ title, hint, open = false, children }: Titled & { hint?: string; open?: boolean }): VNode {
  const [opened, setOpened] = useState(open);
  const [initially] = useState(open);
  return (
    <details class="h-fold" open={initially} onToggle={() => setOpened(true)}>
      <summary>
        <span>
          <strong>{title}</strong>
          {hint && <span class="h-hint">{hint}</span>}
        </span>
        <Icon name="next" />
      </summary>
      {opened && <div class="h-stack">{children}</div>}
    </details>
  );
}

interface FormProps {
  submit: string;
  look?: 'primary';
  /** If this resolves with a string, the string is shown as the outcome. */
  onSubmit: (signal: AbortSignal) => Promise<unknown>;
  onCancel?: () => void;
  /** For a single field: the button goes beside it. */
  inline?: boolean;
  children?: ComponentChildren;
}

export function Form({ submit, look, onSubmit, onCancel, inline, children }: FormProps): VNode {
  const action = useAction();
  const { error, done } = action;
  return (
    <form
      class={inline ? 'h-inline' : 'h-stack'}
      // Typing clears the last outcome, which no longer describes the form.
      onInput={() => (error ?? done) && action.cancel()}
      onSubmit={(event) => {
        event.preventDefault();
        action.run(onSubmit);
      }}
    >
      {children}
      <div class="h-actions">
        <Button look={look} busy={action.busy}>
          {submit}
        </Button>
        {onCancel && <Button onClick={onCancel}>Cancel</Button>}
        <Outcome of={{ error: error && inWords(error), done }} />
      </div>
    </form>
  );
}

/** Rows without a value are left out. */
export function Facts({ rows }: { rows: Record<string, string | false | undefined> }): VNode {
  return (
    <dl class="h-facts">
      {Object.entries(rows).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

interface RowProps {
  icon?: IconName;
  /** A CSS background that lights the icon. */
  glow?: string;
  title: string;
  detail?: ComponentChildren;
  /** The row's controls. */
  children?: ComponentChildren;
}

/** One entry of a `<ul class="h-list">`. */
export function Row({ icon, glow, title, detail, children }: RowProps): VNode {
  return (
    <li class="h-row">
      {icon && (
        <span class="h-badge" data-lit={glow && 'light'} style={{ '--glow': glow }}>
          <Icon name={icon} />
        </span>
      )}
      <div class="h-row-text">
        <strong>{title}</strong>
        {detail && <div class="h-hint">{detail}</div>}
      </div>
      {children}
    </li>
  );
}
