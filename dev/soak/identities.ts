import type { Controller, SeenAccessory } from '../harness/controller.ts';
import type { Scene } from './traffic.ts';

/** By an accessory's name: each service with its iid, and each characteristic with its `aid.iid`. */
export type Identities = Map<string, string[]>;

export function identitiesOf(accessories: SeenAccessory[]): Identities {
  const partsOf = ({ services }: SeenAccessory): string[] =>
    services.flatMap(({ type, iid, characteristics }) =>
      Object.entries(characteristics).map(([name, { id }]) => `${type} ${iid} ${name} ${id}`),
    );
  return new Map(accessories.map((accessory) => [accessory.name, partsOf(accessory)]));
}

/** No accessory is lost, doubled or under a new identity, whichever plugin made it. Notes those that are new. */
export async function checkAccessories(scene: Scene, controller: Controller): Promise<void> {
  const { home, tally, switches, identities } = scene;
  const accessories = await controller.accessories();
  const present = identitiesOf(accessories);
  const expected = [...home.subjects, ...home.ruled.all, ...home.makers.map(({ maker }) => maker)];
  for (const { name } of expected) {
    const { length } = accessories.filter((accessory) => accessory.name === name);
    if (length !== 1) tally.fail(`${name} is in HomeKit ${length} times.`);
    const parts = present.get(name);
    if (!parts) continue;
    const lost = identities.get(name)?.filter((part) => !parts.includes(part)) ?? [];
    if (lost.length > 0) tally.fail(`${name} has lost identities in HomeKit: ${lost.join(', ')}.`);
    identities.set(name, parts);
  }
  for (const { name } of home.subjects) {
    const { services = [] } = accessories.find((accessory) => accessory.name === name) ?? {};
    const id = services.find(({ characteristics }) => characteristics.On)?.characteristics.On?.id;
    if (id !== undefined) switches.set(name, id);
    else if (present.has(name)) tally.fail(`${name} has no switch in HomeKit.`);
  }
  if (accessories.length > expected.length + home.unprovisioned.length) tally.fail('HomeKit has stray accessories.');
}
