import type { VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import type { DeviceRef } from '../../../src/rules/types.ts';
import { devices } from '../devices/home.ts';
import { DevicePicker } from '../devices/picker.tsx';
import { Button } from '../kit/buttons.tsx';
import { Group, TextField } from '../kit/fields.tsx';
import { Icon } from '../kit/icon.tsx';
import { Form, Screen } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { useEditing } from '../navigation.ts';
import type { Draft } from './drafts.ts';
import { ReadBack, saveDraft } from './read-back.tsx';
import { type Picks, type Recipe, recipesFor } from './recipes.ts';
import { ClockField, DurationField } from './time-fields.tsx';

const ROLES = ['sources', 'targets'] as const;

interface Props {
  onBack: () => void;
  onSaved: (id: string) => void;
  /** Opens the full editor, with the recipe's rule if one has been begun. */
  onEdit: (draft?: Draft) => void;
}

/** What the user has entered for the chosen recipe. */
type Entries = Partial<Record<keyof Picks, string[]>> & { name?: string; setting?: Record<string, unknown> };

export function NewRule({ onBack, onSaved, onEdit }: Props): VNode {
  useEditing();
  const all = useStore(devices);
  const recipes = recipesFor(all);
  const [chosen, setChosen] = useState(recipes[0]);
  const [entries, setEntries] = useState<Entries>({});
  const enter = (changes: Entries): void => setEntries((now) => ({ ...now, ...changes }));
  const recipe = chosen ?? recipes[0];

  const among = (role: keyof Picks): DeviceView[] => all.filter((device) => recipe?.[role]?.fits(device));
  const picked = (role: keyof Picks): DeviceRef[] => {
    const fitting = among(role);
    const isPicked = ({ id }: DeviceView): boolean => entries[role]?.includes(id) ?? fitting.length === 1;
    return fitting.filter(isPicked).map(({ id, name }) => ({ id, name }));
  };
  const made = recipe?.make({ sources: picked('sources'), targets: picked('targets') });
  const rule = made && { ...made, ...entries.setting, ...(entries.name?.trim() && { name: entries.name }) };
  const choose = (next: Recipe): void => {
    setChosen(next);
    setEntries({});
  };
  return (
    <Screen title="New rule" onBack={onBack}>
      {recipe && <RecipeChoice recipes={recipes} value={recipe} onChange={choose} />}
      <div class="h-actions">
        <Button icon="sliders" onClick={() => onEdit()}>
          Something else
        </Button>
      </div>
      {recipe && rule && (
        <Form
          key={recipe.title}
          look="primary"
          submit="Save rule"
          onSubmit={async () => onSaved(await saveDraft(rule))}
          onCancel={onBack}
        >
          {ROLES.map((role) => {
            const { label, single } = recipe[role] ?? {};
            if (label === undefined) return null;
            const value = picked(role).map(({ id = '' }) => id);
            const onChange = (ids: string[]): void => enter({ [role]: single ? ids.slice(-1) : ids });
            return (
              <DevicePicker key={role} none="There is none." among={among(role)} {...{ label, value, onChange }} />
            );
          })}
          <div class="h-fields">
            {recipe.asks && <Setting label={recipe.asks.label} name={recipe.asks.key} rule={rule} enter={enter} />}
            <TextField
              label="Name"
              maxLength={64}
              placeholder={ROLES.every((role) => !recipe[role] || picked(role).length > 0) ? made.name : 'Optional'}
              value={entries.name}
              onChange={(name) => enter({ name })}
            />
          </div>
          <ReadBack rule={rule} />
          <p>
            <button type="button" class="h-link" onClick={() => onEdit(rule)}>
              More options
            </button>
          </p>
        </Form>
      )}
    </Screen>
  );
}

function RecipeChoice(props: { recipes: Recipe[]; value: Recipe; onChange: (recipe: Recipe) => void }): VNode {
  const name = useId();
  return (
    <Group label="What should it do?">
      <div class="h-recipes">
        {props.recipes.map((recipe) => (
          <label key={recipe.title} class="h-recipe">
            <input
              type="radio"
              name={name}
              aria-label={recipe.title}
              checked={recipe === props.value}
              onChange={() => props.onChange(recipe)}
            />
            <span>
              <Icon name={recipe.icon} />
              <strong>{recipe.title}</strong>
              <span class="h-hint">{recipe.hint}</span>
            </span>
          </label>
        ))}
      </div>
    </Group>
  );
}

interface SettingProps {
  name: string;
  label: string;
  rule: Record<string, unknown>;
  enter: (changes: Entries) => void;
}

function Setting({ name, label, rule, enter }: SettingProps): VNode {
  const field = { label, required: true, onChange: (value: unknown) => enter({ setting: { [name]: value } }) };
  return name === 'start' || name === 'end' ? (
    <ClockField {...field} value={rule[name] as string | undefined} />
  ) : (
    <DurationField {...field} value={rule[name] as number | undefined} />
  );
}
