import * as z from 'zod';
import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, desiredStateSchema } from '../../devices/state.ts';
import { BackgroundSaver } from '../../support/background-saver.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';

const OWED_FILE = { name: 'owed-looks', schema: z.array(z.object({ id: z.string(), look: desiredStateSchema })) };
/** Every fade owes its look for a moment, and that must not reach the disk. */
const SAVE_WITHIN_MS = 5000;

/** The look that each light is to get when it is next switched on, because it holds some frame instead. */
export interface OwedLooks {
  keys(): Iterable<Device>;
  get(device: Device): DesiredState | undefined;
  set(device: Device, look: DesiredState | undefined): void;
}

/** Keeps them through a restart, after which a dimmer reports the last glow of a sunset as its own level. */
export class StoredOwedLooks implements OwedLooks {
  private readonly looks = new Map<Device, DesiredState>();
  private readonly saver: BackgroundSaver;

  constructor(scope: Scope, storage: Storage, registry: Registry) {
    const file = storage.file(OWED_FILE);
    try {
      for (const { id, look } of file.load().data ?? []) {
        const device = registry.get(id);
        if (device) this.looks.set(device, look);
      }
    } catch (error) {
      scope.log.error(messageOf(error));
    }
    this.saver = new BackgroundSaver(scope, async () => {
      const owed = [...this.looks].filter(([device]) => isStored(device)).map(([{ id }, look]) => ({ id, look }));
      if (owed.length > 0 || storage.has(OWED_FILE.name)) await file.save(owed);
    });
    scope.onClose(registry.on(({ type, device }) => type === 'removed' && this.set(device, undefined)));
  }

  keys(): Iterable<Device> {
    return this.looks.keys();
  }

  get(device: Device): DesiredState | undefined {
    return this.looks.get(device);
  }

  set(device: Device, look: DesiredState | undefined): void {
    if (look === this.looks.get(device)) return;
    if (look) this.looks.set(device, look);
    else this.looks.delete(device);
    if (isStored(device)) this.saver.saveWithin(SAVE_WITHIN_MS);
  }
}

/** A light that cannot be read keeps its stored state, which is sent whole. */
function isStored({ descriptor, capabilities }: Device): boolean {
  return capabilities.brightness === true && !descriptor.writeOnly && !descriptor.selfManaged;
}
