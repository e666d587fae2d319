import { once } from 'node:events';
import { watch } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import type { Fault } from './faults.ts';
import type { Home } from './home.ts';

const WRITE_WITHIN_MS = 3000;
const PRESS_WITHIN_MS = 8000;
/** What the radio had in hand is still delivered. */
const LAST_PACKETS_MS = 250;

/** SIGKILL is a power cut, and SIGTERM an orderly stop. */
export async function restart({ bridge, subjects, outages }: Home, signal: 'SIGKILL' | 'SIGTERM'): Promise<void> {
  const end = outages.beginStop(signal === 'SIGTERM');
  await bridge.stop(signal);
  end();
  await delay(LAST_PACKETS_MS);
  for (const { commands } of subjects) if (commands) commands.atStart = commands.count();
  await bridge.start();
}

/** Kills in the very turn in which a device's hook fires, or after a while if none does. `hook(undefined)` unhooks. */
function killWhen(home: Home, hook: (kill: (() => void) | undefined) => void): Promise<void> {
  return new Promise((resolve) => {
    const kill = (): void => {
      clearTimeout(fallback);
      hook(undefined);
      resolve(restart(home, 'SIGKILL'));
    };
    const fallback = setTimeout(kill, PRESS_WITHIN_MS);
    hook(kill);
  });
}

export const KILLS: Fault[] = [
  { name: 'Homebridge is killed', group: 'bridge', inflict: (home) => restart(home, 'SIGKILL') },
  { name: 'Homebridge is restarted', group: 'bridge', inflict: (home) => restart(home, 'SIGTERM') },
  {
    name: 'Homebridge is killed as a plug goes on for a time',
    group: 'bridge',
    async inflict(home, dice) {
      const plugs = dice.pick([home.ruled.timed, home.ruled.heaters, [home.ruled.lamp, home.ruled.chime]]);
      await killWhen(home, (kill) => {
        for (const plug of plugs) plug.onStart = kill;
      });
    },
  },
  {
    name: 'Homebridge is killed as a rule presses a Maker',
    group: 'bridge',
    async inflict(home) {
      const makers = home.makers.filter(({ caller }) => caller === 'rule').map(({ maker }) => maker);
      await killWhen(home, (kill) => {
        // Before the Maker has answered, so that Hearth cannot have recorded the outcome.
        for (const maker of makers) maker.onRequest = kill && (({ action }) => action === 'SetBinaryState' && kill());
      });
    },
  },
  {
    name: 'Homebridge is killed as it writes',
    group: 'bridge',
    async inflict(home) {
      const watcher = watch(home.disk.folder);
      await Promise.race([once(watcher, 'change'), delay(WRITE_WITHIN_MS)]);
      watcher.close();
      await restart(home, 'SIGKILL');
    },
  },
];
