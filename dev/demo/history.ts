import { AWAY, BACK } from '../../src/devices/activity.ts';
import type { Change } from '../../src/history/store/records.ts';
import { type MadeUpDevice, makeUpHistory } from '../harness/made-up-history.ts';
import { SimulatedInsight, SimulatedPlug } from '../simulators/wemo/switches.ts';
import type { Exhibit } from './exhibit.ts';

/** A number from 0 to 1 that is always the same for the same seed. */
const chance = (seed: number): number => Math.abs(Math.sin(seed * 12.9898) * 43_758.5453) % 1;
const isPowerCut = (hour: number, daysAgo: number): boolean => daysAgo === 4 && hour >= 6 && hour < 20;

const LOADS: Record<string, (hour: number, daysAgo: number) => number> = {
  Fridge: (hour, daysAgo) => (Math.round(hour * 6) % 5 < 2 ? 80 + 25 * chance(hour + daysAgo) : 1.5),
  Dryer: (hour, daysAgo) => (chance(daysAgo + 1) > 0.62 && hour >= 10 && hour < 10.6 + chance(daysAgo) ? 1900 : 0.8),
  TV: (hour, daysAgo) => (hour >= 17 + 4 * chance(daysAgo + 7) && hour < 23 ? 135 : 11),
};

/** Devices that come with an invented month, and say so in their names. */
export async function start(): Promise<Exhibit> {
  const meters = Object.entries(LOADS).map(([name, load]) => ({
    plug: Object.assign(new SimulatedInsight({ name: `Made-up ${name}` }), { on: true }),
    load,
  }));
  const lamp = new SimulatedPlug({ name: 'Made-up Lamp' });
  const plugs = [lamp, ...meters.map(({ plug }) => plug)];
  await Promise.all(plugs.map((plug) => plug.start()));
  for (const { plug, load } of meters) await plug.draw(load(0, 0));
  const past: MadeUpDevice[] = [
    { id: lamp.id, changes: eveningsOfALamp },
    ...meters.map(({ plug, load }) => ({
      id: plug.id,
      means: (hour: number, daysAgo: number) =>
        isPowerCut(hour, daysAgo) ? undefined : { watts: Number(load(hour, daysAgo).toFixed(1)) },
      changes: powerCut,
    })),
  ];
  return {
    config: { energy: { pricePerKwh: 0.28, currency: 'GBP' } },
    prepare({ storage, options }) {
      const { timeZone } = (options.config?.location ?? {}) as { timeZone?: string };
      return makeUpHistory(storage, past, { days: 30, timeZone });
    },
    async furnish({ control }) {
      for (const { address } of plugs) await control.call('wemo.add', { address });
    },
    commands: ['history "Made-up Lamp" --from 7d', 'energy --from yesterday'],
    async stop() {
      await Promise.all(plugs.map((plug) => plug.stop()));
    },
  };
}

function powerCut(at: number, hour: number, daysAgo: number): Change[] {
  const [before, now] = [isPowerCut(hour - 0.1, daysAgo), isPowerCut(hour, daysAgo)];
  return before === now ? [] : [[at, now ? AWAY : BACK]];
}

function eveningsOfALamp(at: number, hour: number, daysAgo: number): Change[] {
  const changes = powerCut(at, hour, daysAgo);
  if (hour === 20.5) changes.push([at, { on: true }, { source: 'rule', name: 'Made-up evening' }]);
  if (hour === 23) changes.push([at + Math.round(chance(daysAgo) * 590_000), { on: false }, 'homekit']);
  return changes;
}
