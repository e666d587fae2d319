import type { Characteristic, CharacteristicProps } from 'homebridge';
import * as z from 'zod';
import { isRecord, readForgivingly } from '../../support/forgiving.ts';
import type { KnownCharacteristic } from './catalogue.ts';
import { Refusal } from './refusal.ts';
import { coerce } from './values.ts';

const bound = z.number().min(-1e15).max(1e15);

/** One malformed property makes Home reject the whole bridge. Null clears a property. */
const customProps = z.object({
  format: z.enum(['bool', 'int', 'float', 'string', 'uint8', 'uint16', 'uint32', 'uint64', 'data', 'tlv8']).optional(),
  perms: z
    .array(z.enum(['pr', 'pw', 'ev', 'aa', 'tw', 'hd', 'wr']))
    .min(1)
    .optional(),
  unit: z.string().max(64).nullish(),
  description: z.string().max(256).nullish(),
  minValue: bound.nullish(),
  maxValue: bound.nullish(),
  minStep: bound.refine((step) => step === 0 || step >= 1e-9, { error: 'must be positive' }).nullish(),
  maxLen: z.int().positive().nullish(),
  maxDataLen: z.int().positive().nullish(),
  validValues: z.array(bound).min(1).max(256).nullish(),
  validValueRanges: z.array(bound).length(2).nullish(),
  adminOnlyAccess: z.array(z.int().min(0).max(2)).max(3).nullish(),
});

/** An object is merged into the properties; anything else, such as "default", leaves HAP's. */
export function applyProps(characteristic: Characteristic, known: KnownCharacteristic, given: unknown): void {
  const refusal = (fault: string): Refusal => new Refusal(`characteristic '${known.name}' ${fault}.`);
  if (given === null) throw refusal('must be "default" or an object of properties');
  if (!isRecord(given)) return;
  const { value: props = {}, problems } = readForgivingly(customProps, given);
  const problem = problems.find(({ kind }) => kind === 'invalid');
  if (problem) throw refusal(`property '${problem.path}' ${problem.message}`);

  const { format } = characteristic.props;
  try {
    characteristic.setProps(props as Partial<CharacteristicProps>);
    // Homebridge will merge the cached properties into HAP's like this at its next start, where a throw is fatal.
    new known.Class().setProps({ ...characteristic.props });
  } catch {
    throw refusal("property 'minValue' must not be above 'maxValue'");
  }
  if (characteristic.props.format === format) return;
  // HAP leaves the value as it was when the format changes.
  const { minValue, validValues } = characteristic.props;
  const initial = coerce(validValues?.[0] ?? minValue ?? 0, characteristic.props);
  if (initial.fault) throw refusal(`cannot have the format '${characteristic.props.format}'`);
  characteristic.value = initial.value;
}
