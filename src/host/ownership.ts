import type { API } from 'homebridge';
import { ControlClient } from '../client/control-client.ts';
import type { AccessoryCache } from '../homekit/accessory-cache.ts';
import { noResponse } from '../homekit/hap-values.ts';
import { lockFolder, type Release } from '../support/folder-lock.ts';
import type { Scope } from '../support/scope.ts';
import { hearthFolder } from '../support/storage.ts';
import { oneOfSeveralBlocksHasAccessories } from './other-blocks.ts';

const TRY_EVERY_MS = 1000;

/** Lets one Hearth run on a storage folder. Any other stays idle, and starts when the folder is free. */
export class Ownership {
  private readonly scope: Scope;
  private readonly api: API;
  private readonly accessories: AccessoryCache;
  private unlock?: Release;
  private announcing = false;

  constructor(options: { scope: Scope; api: API; accessories: AccessoryCache }) {
    this.scope = options.scope;
    this.api = options.api;
    this.accessories = options.accessories;
  }

  /** If the folder is free, `start` runs before this returns: accessory identities depend on that. */
  whenOwned(start: () => void): void {
    const { scope } = this;
    const storage = this.api.user.storagePath();
    let isSpare = this.isSpareBlock();
    if (!isSpare) this.unlock = lockFolder(storage);
    if (this.unlock) return start();

    const folder = hearthFolder(storage);
    const reason = isSpare
      ? `Another Hearth block in config.json has the accessories of ${folder}`
      : `Another Hearth is running on ${folder}`;
    scope.log.error(
      `${reason}, so this one stands idle: it switches nothing, and its accessories show No Response. ` +
        'Keep one Hearth block in config.json, and one Homebridge on this storage folder.',
    );
    const wake = this.silenceAccessories();
    this.announceIdle();
    const tries = scope.every(TRY_EVERY_MS, () => {
      if (!isSpare) this.unlock = lockFolder(storage);
      if (this.unlock && this.isSpareBlock()) {
        isSpare = true;
        this.release();
      }
      if (!this.unlock) return this.announceIdle();
      tries.cancel();
      scope.log.info('The other Hearth has stopped, so this one starts.');
      wake();
      start();
    });
  }

  /** Call this when the last file has been saved. */
  release(): void {
    this.unlock?.();
    this.unlock = undefined;
  }

  /** A block without the accessories must not start, even if it comes first: Home would get every device twice. */
  private isSpareBlock(): boolean {
    return this.accessories.all().length === 0 && oneOfSeveralBlocksHasAccessories(this.api);
  }

  /** Keeps a call open to the running Hearth, so that its `doctor` can report this idle one. */
  private announceIdle(): void {
    if (this.announcing) return;
    this.announcing = true;
    const { signal, clock } = this.scope;
    void new ControlClient(this.api.user.storagePath(), 'cli', clock)
      .call('system.standIdle', { pid: process.pid }, { signal, timeoutMs: Infinity })
      .catch(() => undefined)
      .then(() => (this.announcing = false));
  }

  /** Without handlers HAP would answer from its cache, and report every write as done. Returns what undoes it. */
  private silenceAccessories(): () => void {
    const { hap } = this.api;
    const fail = (): never => {
      throw noResponse(hap);
    };
    const characteristics = this.accessories
      .all()
      .flatMap(({ services }) => services)
      .filter(({ UUID }) => UUID !== hap.Service.AccessoryInformation.UUID)
      .flatMap((service) => service.characteristics);
    for (const characteristic of characteristics) {
      characteristic.onSet(fail);
      if (characteristic.props.format !== 'string') characteristic.onGet(fail);
    }
    return () => {
      for (const characteristic of characteristics) {
        // HAP repeats the last failure for a characteristic that has no handler.
        characteristic.removeOnGet().removeOnSet().statusCode = hap.HAPStatus.SUCCESS;
      }
    };
  }
}
