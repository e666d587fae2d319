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
  plan(_rule, { start, end }, events) {
    if (end <= start) return;
    events.all('start', ON, end);
    events.all('end', OFF);
  },
};
