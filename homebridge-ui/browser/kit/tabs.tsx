import type { TargetedKeyboardEvent, VNode } from 'preact';
import { Icon, type IconName } from './icon.tsx';

export interface TabsProps<Id extends string> {
  label: string;
  tabs: readonly { id: Id; title: string; icon?: IconName; marked?: string | false }[];
  current: Id;
  onChange: (id: Id) => void;
  /** For tabs within a tab. */
  minor?: boolean;
}

/** One stop for the Tab key; the arrow keys, Home and End move within it. */
export function Tabs<Id extends string>({ label, tabs, current, onChange, minor }: TabsProps<Id>): VNode {
  const onKeyDown = (event: TargetedKeyboardEvent<HTMLElement>): void => {
    const at = tabs.findIndex(({ id }) => id === current);
    const targets: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    const button = [...event.currentTarget.querySelectorAll('button')].at(target % tabs.length);
    button?.focus();
    button?.click();
  };
  return (
    <div class={minor ? 'h-segments' : 'h-tabs'} role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {tabs.map(({ id, title, icon, marked }) => (
        <button
          key={id}
          type="button"
          role="tab"
          aria-selected={id === current}
          tabIndex={id === current ? 0 : -1}
          onClick={() => onChange(id)}
        >
          {icon && <Icon name={icon} />}
          {title}
          {marked && <span class="h-mark" title={marked} />}
        </button>
      ))}
    </div>
  );
}
