import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useState } from 'preact/hooks';
import { QUANTITIES, type Quantity } from '../../../src/support/quantities.ts';
import { useFocus } from './hooks.ts';

export interface FieldProps<T> {
  label: string;
  value: T;
  onChange: (value: T) => void;
  hint?: string;
  problem?: string;
  disabled?: boolean;
}

interface Described {
  id: string;
  'aria-describedby': string | undefined;
  'aria-invalid': boolean;
}

type Labelling = Pick<FieldProps<unknown>, 'label' | 'hint' | 'problem'>;

function Field({ label, hint, problem, children }: Labelling & { children: (attributes: Described) => VNode }): VNode {
  const id = useId();
  const note = problem ?? hint;
  return (
    <div class="h-field">
      <label for={id}>{label}</label>
      {children({ id, 'aria-describedby': note && `${id}-note`, 'aria-invalid': problem !== undefined })}
      {note && (
        <p id={`${id}-note`} class={problem ? 'h-problem' : 'h-hint'}>
          {note}
        </p>
      )}
    </div>
  );
}

interface TextOptions {
  placeholder?: string;
  required?: boolean;
  maxLength?: number;
  focus?: boolean;
  suggestions?: readonly string[];
}

export function TextField(
  props: FieldProps<string | undefined> & TextOptions & { type?: 'password' | 'color' },
): VNode {
  const { value = '', onChange, type = 'text', placeholder, required, maxLength, disabled, suggestions } = props;
  const ref = useFocus<HTMLInputElement>(props.focus ?? false);
  // To the browser, spaces satisfy `required`.
  const objection =
    props.problem ?? (required && type === 'text' && value && !value.trim() ? 'Type more than spaces.' : '');
  useLayoutEffect(() => ref.current?.setCustomValidity(objection), [objection]);
  // Preact's types take no choice of input types, so this is passed as a plain object.
  const kindOf = (id: string): object => ({ type, list: suggestions && `${id}-list` });
  return (
    <Field {...props}>
      {(attributes) => (
        <>
          <input
            {...attributes}
            {...{ ref, value, placeholder, required, maxLength, disabled }}
            {...kindOf(attributes.id)}
            autocomplete={type === 'password' ? 'new-password' : 'off'}
            autocapitalize="off"
            spellcheck={false}
            onInput={(event) => onChange(event.currentTarget.value || undefined)}
          />
          {suggestions && (
            <datalist id={`${attributes.id}-list`}>
              {suggestions.map((each) => (
                <option key={each} value={each} />
              ))}
            </datalist>
          )}
        </>
      )}
    </Field>
  );
}

/** The first field of a form for something that must have a name. */
export function NameField({ value, onChange }: Omit<FieldProps<string>, 'label'>): VNode {
  return (
    <TextField label="Name" focus required maxLength={64} value={value} onChange={(name = '') => onChange(name)} />
  );
}

interface Notation<T> {
  /** Returns undefined for text that cannot be read. */
  parse: (text: string) => T | undefined;
  format: (value: T) => string;
  complaint?: string;
}

/** Keeps the text as typed while it parses to `value`. Text that cannot be parsed blocks the form's submission. */
export function ParsedField<T>(props: FieldProps<T | undefined> & TextOptions & Notation<T>): VNode {
  const { value, onChange, parse, format, complaint } = props;
  const [typed, setTyped] = useState<{ text: string; value?: T }>();
  const text = typed && typed.value === value ? typed.text : value === undefined ? '' : format(value);
  const unreadable = text.trim() && value === undefined ? complaint : undefined;
  const type = (text = ''): void => {
    const value = text.trim() ? parse(text) : undefined;
    setTyped({ text, value });
    onChange(value);
  };
  return <TextField {...props} value={text} onChange={type} problem={unreadable ?? props.problem} />;
}

/** A text box, because a number box refuses a decimal comma in half the world. */
export function NumberField(props: FieldProps<number | undefined> & TextOptions & { quantity?: Quantity }): VNode {
  const { parse, wanted } = props.quantity ?? QUANTITIES.plain;
  return <ParsedField {...props} parse={parse} format={String} complaint={`This must be ${wanted}.`} />;
}

export type Options<T> = readonly (readonly [value: T, title: string])[];

export function Select<T>(props: FieldProps<T> & { options: Options<NoInfer<T>> }): VNode {
  const { value, onChange, disabled } = props;
  const known = props.options.some(([each]) => each === value);
  // A value that is no longer on offer stays visible, or the list would seem to have its first option chosen.
  const options = known
    ? props.options
    : [[value, typeof value === 'string' ? value : 'Choose…'] as const, ...props.options];
  return (
    <Field {...props}>
      {(attributes) => (
        <select
          {...attributes}
          disabled={disabled}
          value={options.findIndex(([each]) => each === value)}
          onChange={({ currentTarget }) => onChange(options[currentTarget.selectedIndex]?.[0] as T)}
        >
          {options.map(([, title], index) => (
            <option key={index} value={index}>
              {title}
            </option>
          ))}
        </select>
      )}
    </Field>
  );
}

export function Check({ label, value, onChange, hint, problem, disabled }: FieldProps<boolean>): VNode {
  const id = useId();
  const note = problem ?? hint;
  return (
    <div class="h-check">
      <input
        id={id}
        type="checkbox"
        checked={value}
        disabled={disabled}
        aria-describedby={note && `${id}-note`}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
      <div>
        <label for={id}>{label}</label>
        {note && (
          <p id={`${id}-note`} class={problem ? 'h-problem' : 'h-hint'}>
            {note}
          </p>
        )}
      </div>
    </div>
  );
}

interface SliderProps extends FieldProps<number> {
  min?: number;
  max?: number;
  step?: number;
  unit?: string;
  /** A CSS background. By default the track fills up to the thumb. */
  track?: string;
  /** The name of what the slider controls, where a screen has several sliders with one label. */
  of?: string;
  bare?: boolean;
}

export function Slider(props: SliderProps): VNode {
  const { label, value, onChange, min = 0, max = 100, step = 1, unit = '', track, of, bare, hint } = props;
  return (
    <label class="h-slider" title={hint}>
      {!bare && <span>{label}</span>}
      <input
        type="range"
        {...{ min, max, step, value }}
        aria-label={of ? `${label} of ${of}` : label}
        aria-valuetext={`${value}${unit}`}
        style={{ '--filled': `${(100 * (value - min)) / (max - min)}%`, '--track': track }}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
      {!bare && <span aria-hidden="true">{`${value}${unit}`}</span>}
    </label>
  );
}

export function Group({ label, children }: { label: string; children: ComponentChildren }): VNode {
  return (
    <fieldset class="h-group">
      <legend>{label}</legend>
      {children}
    </fieldset>
  );
}

/** A choice of one among a few options, all in view. */
export function Choice<T>({
  label,
  hint,
  value,
  onChange,
  options,
}: FieldProps<T> & { options: Options<NoInfer<T>> }): VNode {
  const name = useId();
  return (
    <Group label={label}>
      <div class="h-chips">
        {options.map(([each, title]) => (
          <label key={title} class="h-chip">
            <input type="radio" name={name} checked={each === value} onChange={() => onChange(each)} />
            <span>{title}</span>
          </label>
        ))}
      </div>
      {hint && <p class="h-hint">{hint}</p>}
    </Group>
  );
}

/** A choice of any number of options. */
export function Chips<T>({
  value,
  onChange,
  options,
}: Omit<FieldProps<T[]>, 'label'> & { options: Options<NoInfer<T>> }): VNode {
  const toggle = (item: T): void =>
    onChange(value.includes(item) ? value.filter((each) => each !== item) : [...value, item]);
  return (
    <div class="h-chips">
      {options.map(([each, title]) => (
        <label key={String(each)} class="h-chip">
          <input type="checkbox" checked={value.includes(each)} onChange={() => toggle(each)} />
          <span>{title}</span>
        </label>
      ))}
    </div>
  );
}

export function Search({ label, value, onChange }: FieldProps<string>): VNode {
  return (
    <input
      type="search"
      aria-label={label}
      placeholder={label}
      value={value}
      onInput={(event) => onChange(event.currentTarget.value)}
      // Enter would submit the form that the search is part of.
      onKeyDown={(event) => event.key === 'Enter' && event.preventDefault()}
    />
  );
}
