import type { CharacteristicProps } from 'homebridge';
import { truncate } from '../../support/text.ts';
import { show } from '../broker/payload.ts';

export type Value = boolean | number | string;

export type Coerced = { value: Value; fault?: undefined } | { fault: 'range' | 'format'; value: string };

const DEFAULT_TEXT_LENGTH = 64;

const NUMBER_FORMATS: Partial<Record<string, { min: number; max: number }>> = {
  int: { min: -(2 ** 31), max: 2 ** 31 - 1 },
  uint8: { min: 0, max: 2 ** 8 - 1 },
  uint16: { min: 0, max: 2 ** 16 - 1 },
  uint32: { min: 0, max: 2 ** 32 - 1 },
  float: { min: -Number.MAX_VALUE, max: Number.MAX_VALUE },
};

/** What a flow's value means for a characteristic. A fault comes with the value as the refusal prints it. */
export function coerce(given: unknown, props: CharacteristicProps): Coerced {
  if (props.format === 'bool') return { value: toBoolean(given) };
  if (props.format === 'string' && typeof given !== 'object') {
    return { value: truncate(show(given), props.maxLen ?? DEFAULT_TEXT_LENGTH) };
  }
  const limits = NUMBER_FORMATS[props.format];
  if (!limits) return { fault: 'format', value: show(given) };

  const whole = props.format !== 'float';
  const number = toNumber(given, whole);
  if (!Number.isFinite(number)) return { fault: 'range', value: show(given) };
  const [low = -Infinity, high = Infinity] = props.validValueRanges ?? [];
  const min = Math.max(props.minValue ?? limits.min, low);
  const max = Math.min(props.maxValue ?? limits.max, high);
  const value = toStep(number, props.minValue ?? 0, max, whole ? Math.max(props.minStep ?? 1, 1) : props.minStep);
  const allowed =
    number >= min && number <= max && Number.isFinite(value) && props.validValues?.includes(value) !== false;
  return allowed ? { value } : { fault: 'range', value: String(number) };
}

function toBoolean(given: unknown): boolean {
  if (typeof given === 'boolean') return given;
  const text = show(given);
  return Number(text) !== 0 && !/^(false|off)$/i.test(text.trim());
}

/** A text counts up to its first character that is not part of a number: "17%" is 17, and "19,5" is 19. */
function toNumber(given: unknown, whole: boolean): number {
  if (typeof given === 'string') return whole ? parseInt(given, 10) : parseFloat(given);
  if (typeof given === 'object') return NaN;
  return whole ? Math.trunc(Number(given)) : Number(given);
}

/** Rounds as HAP does, so that flows and HomeKit see the same value. */
function toStep(number: number, origin: number, max: number, step = 0): number {
  if (step <= 0) return number;
  const nearest = withoutNoise(origin + step * Math.round((number - origin) / step));
  return nearest > max ? withoutNoise(nearest - step) : nearest;
}

/** HAP's rounding leaves values such as 21.600000000000023. */
export function withoutNoise(number: number): number {
  return Number.isInteger(number) ? number : Number(number.toFixed(9));
}
