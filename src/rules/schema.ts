import * as z from 'zod';
import { ACTIONS, actionSchema, fadeSeconds, seconds, spellOut } from '../devices/actions.ts';
import { bare, oneOf, parse } from '../devices/parsing.ts';
import { MAX_NAME_LENGTH, tidyName } from '../devices/preferences.ts';
import { desiredStateSchema } from '../devices/state.ts';
import { isRecord } from '../support/forgiving.ts';
import { days, deviceRef, time } from './fields.ts';
import { DAY_SECONDS } from './time-text.ts';
import { MAX_TARGETS, type RuleDraft, type SceneDraft, TRIGGER_EVENTS } from './types.ts';
import type { Stored, TriggerAction } from './types.ts';

const shortText = z.string().trim().min(1).max(MAX_NAME_LENGTH);
const name = z.string().transform(tidyName).pipe(z.string().min(1, 'is missing'));

const triggerAction = oneOf<TriggerAction>(
  { ...ACTIONS, mirror: bare('mirror'), opposite: bare('opposite') },
  spellOut,
);

const common = {
  name,
  enabled: z.boolean().default(true),
  showInHome: z.boolean().optional(),
  targets: z.array(deviceRef).max(MAX_TARGETS).default([]),
};
const hours = { days, start: time, end: time };
const optionalHours = { days, start: time.optional(), end: time.optional() };

function minuteRange(min: number, max: number): z.ZodType<{ min: number; max: number }> {
  const minutes = z.int().min(1).max(1440);
  return z
    .strictObject({ min: minutes.default(min), max: minutes.default(max) })
    .refine((range) => range.min <= range.max, 'must have a min that is no more than its max')
    .prefault({});
}

const RULES = {
  schedule: bare('schedule').extend({
    ...common,
    ...optionalHours,
    start: time,
    action: actionSchema.default({ type: 'on' }),
    endAction: actionSchema.optional(),
  }),
  window: bare('window').extend({ ...common, ...hours }),
  timer: bare('timer').extend({
    ...common,
    ...optionalHours,
    after: z.enum(['on', 'off']).default('on'),
    seconds: z
      .number()
      .min(1)
      .max(7 * DAY_SECONDS),
  }),
  away: bare('away').extend({
    ...common,
    ...hours,
    onMinutes: minuteRange(30, 90),
    offMinutes: minuteRange(1, 15),
    atEnd: z.enum(['off', 'on', 'leave']).default('off'),
  }),
  'always-on': bare('always-on').extend(common),
  trigger: bare('trigger').extend({
    ...common,
    ...optionalHours,
    source: deviceRef,
    event: z.enum(TRIGGER_EVENTS),
    watts: z.number().min(0).optional(),
    press: z.enum(['single', 'double', 'long']).optional(),
    forSeconds: seconds.optional(),
    delaySeconds: seconds.optional(),
    action: triggerAction,
  }),
};

export const ruleDraft = oneOf<RuleDraft>(RULES).superRefine((rule, context) => {
  const fault = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  const hasScene = 'action' in rule && rule.action.type === 'scene';
  if (rule.targets.length === 0 && !hasScene) fault('targets', 'must name at least one device');
  if (rule.type !== 'trigger') return;
  if (rule.event.startsWith('power') && rule.watts === undefined) fault('watts', 'is missing');
  if (rule.event === 'press' && rule.forSeconds) fault('forSeconds', 'does not apply to a press');
});

export const sceneDraft: z.ZodType<SceneDraft> = z.strictObject({
  name,
  showInHome: z.boolean().optional(),
  fadeSeconds,
  states: z
    .array(z.strictObject({ device: deviceRef, state: desiredStateSchema.strict() }))
    .min(1, 'must hold at least one device')
    .max(MAX_TARGETS),
});

export const placeSchema = z.object({
  latitude: z.number().min(-90).max(90).optional(),
  longitude: z.number().min(-180).max(180).optional(),
  timeZone: z.string().optional(),
});

const storedKeys = z.object({ id: shortText, version: z.int().positive(), changedAt: z.iso.datetime() });
const givenKeys = storedKeys.partial();

/** An item as Hearth itself has written it. */
export function stored<Draft>(schema: z.ZodType<Draft>): z.ZodType<Draft & Stored> {
  return storedKeys.loose().transform(({ id, version, changedAt, ...draft }) => {
    return { id, ...schema.parse(draft), version, changedAt };
  });
}

/** A draft, and whatever it says about the stored item that it is based on. */
export interface Submitted<Draft> extends Partial<Stored> {
  draft: Draft;
}

export function parseSubmitted<Draft>(schema: z.ZodType<Draft>, input: unknown): Submitted<Draft> {
  const { id, version, changedAt: _changedAt, ...rest } = isRecord(input) ? input : {};
  return { ...parse(givenKeys, { id, version }), draft: parse(schema, isRecord(input) ? rest : input) };
}
