import * as z from 'zod';
import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { desiredStateSchema } from '../../devices/state.ts';
import { BackgroundSaver } from '../../support/background-saver.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';

const LOOKS_FILE = {
  name: 'owed-looks',
  schema: z.array(z.object({ id: z.string(), look: desiredStateSchema })),
  setsRecordsAside: 'always' as const,
};
/** Every fade displaces the look for a moment, and that must not be written to disk. */
const SAVE_WITHIN_MS = 5000;

/**
 * Stores the look that a light gets at its next "on". Without it, a dimmer would report the last glow of a sunset as
 * its own level after a restart.
 */
export function storeDisplacedLooks(scope: Scope, storage: Storage, registry: Registry): void {
  const file = storage.file(LOOKS_FILE);
  for (const { id, look } of file.loadOrLog().data ?? []) {
    const device = registry.get(id);
    if (device) device.nextOn.displaced = look;
  }
  const saver = new BackgroundSaver(scope, async () => {
    const looks = registry
      .all()
      .filter(isStored)
      .flatMap(({ id, nextOn: { displaced } }) => (displaced ? [{ id, look: displaced }] : []));
    if (looks.length > 0 || storage.has(LOOKS_FILE.name)) await file.save(looks);
  });
  const save = (device: Device): void => {
    if (isStored(device)) saver.saveWithin(SAVE_WITHIN_MS);
  };
  const watch = (device: Device): void => {
    device.nextOn.onChange = () => save(device);
  };
  registry.all().forEach(watch);
  scope.onClose(
    registry.on(({ type, device }) => {
      if (type === 'added') watch(device);
      else if (type === 'removed' && device.nextOn.displaced) save(device);
    }),
  );
}

/** A light that cannot be read keeps its stored state, which is sent whole. */
function isStored({ descriptor, capabilities }: Device): boolean {
  return capabilities.brightness === true && !descriptor.writeOnly && !descriptor.selfManaged;
}
