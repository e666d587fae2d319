import type { EventEmitter } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { PlatformAccessory } from 'homebridge';
import { HomebridgeAPI } from '../../node_modules/homebridge/dist/api.js';
import { ControlClient } from '../../src/client/control-client.ts';
import { AccessoryCache } from '../../src/homekit/accessory-cache.ts';
import { prepareHearth } from '../../src/host/start.ts';
import type { Logger } from '../../src/support/logger.ts';
import { Scope } from '../../src/support/scope.ts';
import type { ManualClock } from './manual-clock.ts';

const STUCK_AFTER_MS = 30_000;

/**
 * All of Hearth on Homebridge's API and an unpublished bridge, in this process and on a manual clock. Sockets and files are real, so the clock
 * moves on only when they are idle. Homebridge's storage path can be set once, so a process can have only one.
 */
export class ClockedBridge {
  readonly storage = mkdtempSync(path.join(tmpdir(), 'hearth-'));
  readonly control = new ControlClient(this.storage, 'cli');
  /** Everything but debug messages. */
  readonly log: string[] = [];
  /** How often Homebridge would have rewritten its cache of accessories. */
  cacheSaves = 0;
  /** How many sockets stay open while nothing happens, counting both ends. */
  standingSockets = 0;
  private readonly clock: ManualClock;
  private readonly scope: Scope;
  private readonly api = new HomebridgeAPI();
  private readonly accessories: AccessoryCache;

  constructor(clock: ManualClock, block: object) {
    const note = (line: string): void => void this.log.push(line);
    const log: Logger = { debug: () => undefined, info: note, warn: note, error: note };
    const { api } = this;
    api.user.setStoragePath(this.storage);
    mkdirSync(api.user.persistPath());
    const bridge = new api.hap.Bridge('Bridge', api.hap.uuid.generate('bridge'));
    const events: EventEmitter = api;
    events.on('registerPlatformAccessories', (added: PlatformAccessory[]) =>
      bridge.addBridgedAccessories(added.map((each) => each._associatedHAPAccessory)),
    );
    events.on('updatePlatformAccessories', () => this.cacheSaves++);
    this.clock = clock;
    this.scope = new Scope(clock, log);
    this.accessories = new AccessoryCache(api, log);
    const start = prepareHearth({ scope: this.scope, api, block, accessories: this.accessories });
    api.on('didFinishLaunching', start).signalFinished();
  }

  pass(ms: number): Promise<void> {
    return this.clock.advance(ms, () => this.idle());
  }

  /** Lets time pass until the work is over. */
  async finish<T>(work: Promise<T>): Promise<T> {
    const progress = { isOver: false };
    const end = (): boolean => (progress.isOver = true);
    work.then(end, end);
    while (!progress.isOver) await this.pass(10);
    return work;
  }

  /** A tap in Home. A failure is part of the day, and is in the log. */
  async tap(name: string, on: boolean): Promise<void> {
    const { On } = this.api.hap.Characteristic;
    const service = this.accessory(name).services.find((each) => each.testCharacteristic(On));
    if (!service) throw new Error(`${name} has no switch in Home.`);
    await this.finish(service.getCharacteristic(On).handleSetRequest(on)).catch(() => undefined);
  }

  async dispose(): Promise<void> {
    await this.finish(this.scope.close());
    rmSync(this.storage, { recursive: true });
  }

  private accessory(name: string): PlatformAccessory {
    const accessory = this.accessories.all().find(({ displayName }) => displayName === name);
    if (!accessory) throw new Error(`${name} is not in Home.`);
    return accessory;
  }

  private async idle(): Promise<void> {
    const since = performance.now();
    // Twice, since one step of a task can end a turn before the next begins.
    for (let quiet = 0; quiet < 2;) {
      await nextTurn();
      const active = process.getActiveResourcesInfo();
      const sockets = active.filter((type) => type === 'TCPSocketWrap').length;
      quiet = sockets > this.standingSockets || active.some((type) => type.includes('Req')) ? 0 : quiet + 1;
      if (performance.now() - since > STUCK_AFTER_MS) throw new Error(`These do not end: ${active.join(', ')}.`);
    }
  }
}
