import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAction, useFocus } from './hooks.ts';
import { Icon, type IconName } from './icon.tsx';
import { Outcome } from './notes.tsx';

export interface ButtonProps {
  /** A button with no `onClick` submits its form. */
  onClick?: () => void;
  look?: 'primary' | 'quiet' | 'danger';
  icon?: IconName;
  /** For a button that shows no text, or too little to tell it from its neighbours. */
  label?: string;
  busy?: boolean;
  disabled?: boolean;
  focus?: boolean;
  /** For a button that shows and hides something. */
  expanded?: boolean;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): VNode {
  const { onClick, look, icon, label, busy, disabled, focus = false, expanded, children } = props;
  // A busy button is not `disabled`, since that would drop the keyboard's focus.
  return (
    <button
      ref={useFocus<HTMLButtonElement>(focus)}
      type={onClick ? 'button' : 'submit'}
      class="h-button"
      data-look={look}
      aria-label={label}
      title={children === undefined ? label : undefined}
      aria-expanded={expanded}
      aria-disabled={busy}
      disabled={disabled}
      onClick={() => busy || onClick?.()}
    >
      {busy ? <span class="h-spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

interface TaskProps extends Omit<ButtonProps, 'onClick' | 'busy'> {
  run: (signal: AbortSignal) => Promise<unknown>;
  /** A question to ask first. The page's frame may not open dialogs, so it is asked in place. */
  confirm?: string;
}

/** A button that asks the plugin for something, and shows how that went. It belongs in an `h-actions` row. */
export function TaskButton({ run, confirm, ...button }: TaskProps): VNode {
  const action = useAction();
  const [stage, setStage] = useState<'idle' | 'asking' | 'answered'>('idle');
  const agree = (): void => {
    setStage('answered');
    action.run(run);
  };
  if (stage === 'asking') {
    return (
      <div class="h-confirm" role="group" aria-label={confirm}>
        <p>{confirm}</p>
        <div class="h-actions">
          <Button look="danger" onClick={agree}>
            {button.children ?? button.label}
          </Button>
          <Button focus onClick={() => setStage('answered')}>
            Cancel
          </Button>
        </div>
      </div>
    );
  }
  const start = (): void => (confirm ? setStage('asking') : action.run(run));
  return (
    <>
      <Button {...button} busy={action.busy} focus={button.focus ?? stage === 'answered'} onClick={start} />
      <Outcome of={action} />
    </>
  );
}

interface SwitchProps {
  label: string;
  on: boolean;
  onChange: (on: boolean) => void;
}

/** A switch, for a setting that takes effect at once. Forms use tick boxes. */
export function Switch({ label, on, onChange }: SwitchProps): VNode {
  return (
    <button
      type="button"
      class="h-switch"
      role="switch"
      aria-label={label}
      aria-checked={on}
      onClick={() => onChange(!on)}
    />
  );
}
