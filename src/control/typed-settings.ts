import { parse } from '../devices/parsing.ts';
import { type DesiredState, desiredStateSchema } from '../devices/state.ts';
import { HearthError } from '../support/errors.ts';

/** Reads KEY=VALUE pairs as forgivingly as a rule's action, so that `ionizer=on` and `targetHumidity=50%` work. */
export function parseSettings(settings: string[]): DesiredState {
  const pairs = settings.map((setting) => {
    const [, key, value] = /^\s*(\w+)\s*=(.*\S.*)$/.exec(setting) ?? [];
    if (key === undefined || value === undefined) {
      throw new HearthError('invalid', `"${setting}" is not KEY=VALUE; put a name with spaces in quotes.`);
    }
    try {
      return [key, JSON.parse(value) as unknown] as const;
    } catch {
      return [key, value.trim()] as const;
    }
  });
  return parse(desiredStateSchema.strict(), Object.fromEntries(pairs));
}
