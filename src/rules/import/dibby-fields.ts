import * as z from 'zod';
import { HearthError } from '../../support/errors.ts';
import { readForgivingly } from '../../support/forgiving.ts';
import { MAX_TARGETS } from '../types.ts';

// Dibby Wemo Manager's files, as of its version 2.0.40. Days run from 1, Monday, to 7, Sunday. Times are seconds after
// midnight, or one of the three codes below. Offsets are minutes. Actions are 1 on, 0 off, 2 toggle and -1 none.
// Its editors leave the fields of other types behind in a rule, so each type reads only its own.

export const NONE = -1;
export const SUNRISE = -2;
export const SUNSET = -3;

const text = z.string().optional();
export const device = z.object({ udn: text, host: text, name: text, friendlyName: text });
export type DibbyDevice = z.infer<typeof device>;

const devices = z.array(device).max(MAX_TARGETS).default([]);
const days = z.array(z.int().min(1).max(7)).optional();
const seconds = z.number().min(SUNSET).default(NONE);
const timeType = z.enum(['fixed', 'sunrise', 'sunset']).default('fixed');
const offset = z.number().default(0);
const action = z.int().optional();

export const common = z.object({ id: text, type: text, enabled: z.boolean().optional() });

export const timed = z.object({
  targetDevices: devices,
  days,
  startTime: seconds,
  startType: timeType,
  startOffset: offset,
  startAction: action,
  endTime: seconds,
  endType: timeType,
  endOffset: offset,
  endAction: action,
});
export type Timed = z.infer<typeof timed>;

export const countdown = z.object({
  targetDevices: devices,
  countdownTime: z.number().min(0).optional(),
  countdownAction: z.enum(['on_to_off', 'off_to_on', '0', '1']).optional(),
  windowStart: seconds,
  windowEnd: seconds,
  windowDays: days,
  days,
});

export const alwaysOn = z.object({ targetDevices: devices });

export const trigger = z.object({
  triggerDevice: device.optional(),
  triggerEvent: z.enum(['on', 'off', 'any']),
  action: z.enum(['on', 'off', 'mirror', 'opposite']),
  actionDevices: devices,
});

export function readFields<T>(schema: z.ZodType<T>, input: unknown): T {
  const { value, problems } = readForgivingly(schema, input);
  const bad = problems.find(({ kind }) => kind === 'invalid');
  if (value !== undefined && !bad) return value;
  throw new HearthError('invalid', `${bad?.path ? `"${bad.path}"` : 'It'} ${bad?.message ?? 'is empty'}.`);
}
