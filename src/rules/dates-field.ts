import * as z from 'zod';
import { truncate } from '../support/text.ts';
import { DATE_EXAMPLES, formatDateRange, parseDateRange, splitDates } from './date-text.ts';

const MAX_DATES = 400;

/** A list of dates and ranges, or one text with commas between them. */
export const dates = z
  .unknown()
  .transform((input, context) => {
    const refuse = (message: string): never => {
      context.addIssue({ code: 'custom', message });
      return z.NEVER;
    };
    const given = typeof input === 'string' ? splitDates(input, MAX_DATES + 1) : input;
    if (!Array.isArray(given)) return refuse(`must be a list of dates such as ${DATE_EXAMPLES}`);
    if (given.length > MAX_DATES) return refuse(`may hold ${MAX_DATES} dates at most`);
    const stored = new Set<string>();
    for (const text of given) {
      const range = typeof text === 'string' ? parseDateRange(text) : undefined;
      const culprit = typeof text === 'string' ? `, which "${truncate(text.trim(), 40)}" is not` : '';
      if (!range) return refuse(`must be dates such as ${DATE_EXAMPLES}${culprit}`);
      stored.add(formatDateRange(range));
    }
    return [...stored];
  })
  .optional();
