import { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Bleno, withBindings } from '@stoprocent/bleno';
import type { Controller } from './controller.ts';

/** Stands in for the kernel's socket, and leads straight to a software controller. */
class Driver extends EventEmitter {
  private controller?: Controller;

  bindRaw(_deviceId: unknown, { controller }: { controller: Controller }): void {
    this.controller = controller;
    // bleno expects its answers on a later tick.
    controller.toHost = (packet) => queueMicrotask(() => this.emit('data', packet));
  }

  write(packet: Buffer): void {
    this.controller?.fromHost(packet);
  }

  stop(): void {
    this.controller = undefined;
  }

  readonly start = (): void => undefined;
  readonly bindControl = (): void => undefined;
}

interface Bindings {
  _gatt: { maxMtu: number; updateName(name: string): void };
  _hci: { initDev(): void; pollIsDevUp(): void };
  _sigIntHandler: () => void;
  _exitHandler: () => void;
}

const require = createRequire(import.meta.url);
(require('@stoprocent/bluetooth-hci-socket') as { loadDriver: unknown }).loadDriver = () => Driver;
const library = require('@stoprocent/bleno') as Bleno & { withBindings: typeof withBindings };

export const { Characteristic, PrimaryService } = library;

export async function startBleno(controller: Controller, { mtu = 256, name = '' }): Promise<Bleno> {
  const bleno = library.withBindings('hci', { bindParams: { controller } });
  const bindings = (bleno as unknown as { _bindings: Bindings })._bindings;
  bindings._gatt.maxMtu = mtu;
  bindings._gatt.updateName(name || 'Device');
  // bleno would poll its adapter for ever, and exit the whole process on SIGINT.
  bindings._hci.pollIsDevUp = () => bindings._hci.initDev();
  const poweredOn = bleno.waitForPoweredOnAsync();
  process.off('SIGINT', bindings._sigIntHandler).off('exit', bindings._exitHandler);
  await poweredOn;
  return bleno;
}
