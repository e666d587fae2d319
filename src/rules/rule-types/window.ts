import type * as z from 'zod';
import { OFF, ON } from '../../devices/actions.ts';
import { bare } from '../../devices/parsing.ts';
import { common, hours } from '../fields.ts';
import type { RuleDefinition } from './definition.ts';

const schema = bare('window').extend({ ...common, ...hours });

/** On from the start to the end, also if the rule begins in between. */
export const activeWindow: RuleDefinition<z.infer<typeof schema>> = {
  schema,
  actions: () => [ON, OFF],
  describe: (rule, say) => `${say.days(rule)}, have ${say.what} on ${say.hours(rule)}`,
  plan({ targets }, { start, end }, events) {
    const begins = events.begins(start, end);
    if (end <= start || begins === undefined) return;
    if (begins === start) events.all('start', ON, end);
    else for (const target of targets) events.one(target, begins, ON, end);
    events.all('end', OFF);
  },
};
