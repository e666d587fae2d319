import * as z from 'zod';
import { fadeSeconds, unreadColor } from '../devices/actions.ts';
import { oneOf, parse, readWithin } from '../devices/parsing.ts';
import { MAX_NAME_LENGTH } from '../devices/preferences.ts';
import { desiredStateSchema } from '../devices/state.ts';
import { withColorRead } from '../effects/typed-color.ts';
import { isRecord } from '../support/forgiving.ts';
import { deviceRef, name } from './fields.ts';
import { definitionOf, RULE_TYPES } from './rule-types/index.ts';
import { isTargetless } from './targetless.ts';
import { MAX_TARGETS, type RuleDraft, type SceneDraft, type Stored } from './types.ts';

const shortText = z.string().trim().min(1).max(MAX_NAME_LENGTH);
const schemas = Object.fromEntries(Object.entries(RULE_TYPES).map(([type, { schema }]) => [type, schema]));

export const ruleDraft = oneOf<RuleDraft>(schemas).superRefine((rule, context) => {
  const fault = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  const actions = definitionOf(rule).actions(rule);
  const needsTargets =
    actions[0].type !== 'scene' && actions.some((each) => each.type !== 'scene' && !isTargetless(each));
  if (rule.targets.length === 0 && needsTargets) fault('targets', 'must name at least one device');
  if (isTargetless(actions[0]) && rule.onlyIf?.some((each) => 'target' in each)) {
    fault('onlyIf', 'asks about a "target", but the action has none; name a "device"');
  }
  definitionOf(rule).check?.(rule, fault);
});

const readState = desiredStateSchema.extend({ color: unreadColor }).strict();
const sceneState = z
  .unknown()
  .transform((input, context) => readWithin(readState, isRecord(input) ? withColorRead(input) : input, context));

export const sceneDraft: z.ZodType<SceneDraft> = z.strictObject({
  name,
  showInHome: z.boolean().optional(),
  fadeSeconds,
  states: z
    .array(z.strictObject({ device: deviceRef, state: sceneState }))
    .min(1, 'must hold at least one device')
    .max(MAX_TARGETS),
});

export const placeSchema = z.object({
  latitude: z.number().min(-90).max(90).optional(),
  longitude: z.number().min(-180).max(180).optional(),
  timeZone: z.string().optional(),
});

export const breakSchema = z.object({
  rule: z.string(),
  kind: z.enum(['skip', 'pause']),
  from: z.number(),
  until: z.number().optional(),
  day: z.int().optional(),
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
