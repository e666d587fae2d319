import * as z from 'zod';
import { ACTIONS, spellOut } from '../devices/actions.ts';
import { bare, oneOf } from '../devices/parsing.ts';
import { MAX_NAME_LENGTH } from '../devices/preferences.ts';
import { WEBHOOK_METHODS } from './targetless.ts';
import type { Action } from './types.ts';

const MAX_URL_LENGTH = 2048;
const MAX_MESSAGE_LENGTH = 8192;
const MAX_TOPIC_LENGTH = 256;
const MAX_TOPIC_LEVELS = 32;

/** A URL parser drops line breaks and mends slashes, after which the address is not the one that was typed. */
function isWebAddress(text: string): boolean {
  return /^https?:\/\/[^/\\\s][^\\\p{Cc}]*$/iu.test(text) && URL.canParse(text);
}

/** Brokers close the connection over a wildcard, a control character or a topic that is too deep. */
function isTopic(text: string): boolean {
  const isClean = !/^\$|[+#\p{Cc}\p{Cs}\p{Noncharacter_Code_Point}]/u.test(text);
  return isClean && text.split('/').length <= MAX_TOPIC_LEVELS;
}

/** Text as it is, and anything else as JSON. */
const message = z.unknown().transform((input, context): string => {
  const text = textOf(input);
  if (text !== undefined && text.length <= MAX_MESSAGE_LENGTH) return text;
  const problem =
    input === undefined ? 'is missing' : `must be text or JSON of ${MAX_MESSAGE_LENGTH} characters at most`;
  context.addIssue({ code: 'custom', message: problem });
  return z.NEVER;
});

function textOf(input: unknown): string | undefined {
  try {
    return typeof input === 'string' ? input : JSON.stringify(input);
  } catch {
    // It is nested too deeply.
    return undefined;
  }
}

export const RULE_ACTIONS = {
  ...ACTIONS,
  alert: bare('alert'),
  webhook: bare('webhook')
    .extend({
      url: z
        .string()
        .trim()
        .max(MAX_URL_LENGTH)
        .refine(isWebAddress, 'must be an address that starts with http:// or https://'),
      method: z.enum(WEBHOOK_METHODS).optional(),
      body: message.optional(),
    })
    .refine(({ method, body }) => method !== 'GET' || !body, 'cannot send a "body" with GET; use POST'),
  publish: bare('publish').extend({
    topic: z
      .string()
      .trim()
      .min(1)
      .max(MAX_TOPIC_LENGTH)
      .refine(isTopic, `must have no +, #, control character or leading $, and ${MAX_TOPIC_LEVELS} levels at most`),
    payload: message,
  }),
  rule: bare('rule').extend({ rule: z.string().trim().min(1).max(MAX_NAME_LENGTH), enabled: z.boolean() }),
};

export const ruleAction = oneOf<Action>(RULE_ACTIONS, spellOut);
