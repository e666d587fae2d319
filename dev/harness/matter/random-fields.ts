import type { ValueModel } from '@matter/main/model';
import type { Dice } from '../../soak/dice.ts';

/** Few enough that a scene which was stored is also recalled, and short enough that a delayed one plays during the run. */
const CHOICES: Record<string, number[] | undefined> = {
  groupId: [0, 0, 0, 1],
  sceneId: [1],
  transitionTime: [0, 0, 1, 10, 300],
  identifyTime: [0, 1],
};

/** Random fields for a command, from its definition in the specification. Ends of ranges come up often. */
export function randomFields(model: ValueModel, dice: Dice): Record<string, unknown> | undefined {
  const fields = [...model.members].map((field) => [field.propertyName, randomValue(field, dice)] as const);
  return fields.length > 0 ? Object.fromEntries(fields) : undefined;
}

function randomValue(field: ValueModel, dice: Dice): unknown {
  if (field.quality.nullable && dice.below(4) === 0) return null;
  const members = [...field.members];
  switch (field.effectiveMetatype as string) {
    case 'enum':
      return members.length > 0 ? dice.pick(members).id : 0;
    case 'bitmap':
      return Object.fromEntries(members.map(({ propertyName }) => [propertyName, dice.coin()]));
    case 'integer':
      return dice.pick(CHOICES[field.propertyName] ?? integersFor(field, dice));
    case 'boolean':
      return dice.coin();
    case 'string':
      return 'Scene';
    case 'array':
      return [];
    default:
      return randomFields(field, dice);
  }
}

function integersFor({ primitiveBase, constraint }: ValueModel, dice: Dice): number[] {
  const [, unsigned, bits = '8'] = /^(u?)int(\d+)$/.exec(primitiveBase?.name ?? '') ?? [];
  const size = 2 ** Math.min(16, Number(bits));
  const lowest = typeof constraint.min === 'number' ? constraint.min : unsigned ? 0 : 1 - size / 2;
  const highest = typeof constraint.max === 'number' ? constraint.max : (unsigned ? size : size / 2) - 2;
  const upTo = (top: number): number => lowest + dice.below(Math.min(highest, top) - lowest + 1);
  return [lowest, lowest + 1, highest, upTo(highest), upTo(highest), upTo(lowest + 500), upTo(lowest + 500)];
}
