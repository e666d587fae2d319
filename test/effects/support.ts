import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { configSchema } from '../../src/config/schema.ts';
import type { Descriptor } from '../../src/devices/driver.ts';
import { start } from '../../src/effects/start.ts';
import { COLOR_LIGHT, testHome } from '../support/home.ts';

export const HAND = { source: 'homekit' } as const;
export const RULE = { source: 'rule', name: 'Evening' } as const;

export const STRIP: Partial<Descriptor> = {
  kind: 'light',
  capabilities: { ...COLOR_LIGHT.capabilities, animation: { framesPerSecond: 20, fades: true } },
};
export const STUDIO_LIGHT: Partial<Descriptor> = {
  kind: 'light',
  capabilities: {
    ...COLOR_LIGHT.capabilities,
    rgbw: true,
    builtInEffects: ['Lightning', 'Fire'],
    animation: { framesPerSecond: 4 },
  },
};
export const WHITE_LIGHT: Partial<Descriptor> = {
  kind: 'light',
  capabilities: {
    power: true,
    brightness: true,
    whiteTemperature: { minKelvin: 2700, maxKelvin: 6500 },
    animation: { framesPerSecond: 4 },
  },
};
export const DIMMER: Partial<Descriptor> = { kind: 'light', capabilities: { power: true, brightness: true } };

export const RED = { on: true, brightness: 100, hue: 0, saturation: 100, colorMode: 'color' } as const;

/** The effects part on the device model, with a clock that the test moves. */
export async function effectsHome(effects: object = {}, folder?: string) {
  const clock = new ManualClock();
  const home = testHome({ clock, folder });
  const config = configSchema.parse({ effects });
  const api = { user: { storagePath: () => home.folder } };
  const part = await start({ ...home, scope: home.scope.child(), config, api } as any);
  const events: any[] = [];
  home.registry.on((event) => events.push(event));

  /** `lit` follows what the driver is told, frames and writes alike, as the real light would. */
  function addLight(name: string, descriptor = STRIP, state: object = RED) {
    const added = home.addDevice(name, descriptor);
    const link: { fault?: Error; delayMs?: number } = {};
    const lit: Record<string, unknown> = { ...state };
    added.behaviour.apply = async (desired) => {
      if (link.delayMs) await new Promise<void>((resolve) => clock.after(link.delayMs!, resolve));
      if (link.fault) throw link.fault;
      Object.assign(lit, desired);
    };
    added.device.report(state);
    return { ...added, link, lit };
  }

  const call = (name: string, params: object = {}): Promise<any> =>
    part.methods![name].invoke(params, { cause: { source: 'cli' }, signal: home.scope.signal, update() {} });

  /** Moves the clock for as long as `work` needs, and no longer than that by more than 10 ms. */
  async function finish<T>(work: Promise<T>) {
    let done = false;
    work.finally(() => (done = true)).catch(() => undefined);
    await clock.advance(0);
    for (let step = 0; !done && step < 1000; step++) await clock.advance(10);
    return work;
  }

  return { ...home, clock, part, effects: part.effects, events, addLight, call, finish };
}
