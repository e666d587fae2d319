import { once } from 'node:events';
import { watch } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import type { Disk } from '../harness/disk.ts';
import type { Faults } from '../simulators/wemo/wemo.ts';
import type { Dice } from './dice.ts';
import { type Home, READABLE_STRIPS } from './home.ts';

/** Breaks something, waits for `lasting` if the fault is one that lasts, and mends it. */
type Inflict = (home: Home, dice: Dice, lasting: () => Promise<void>) => Promise<unknown>;

export interface Fault {
  name: string;
  /** Faults of one group never overlap. */
  group: string;
  inflict: Inflict;
}

const JUNK = ['', '<', '\0\xff\xfe', '<s:Envelope><s:Body/></s:Envelope>', '<a>'.repeat(5000), 'x'.repeat(2 ** 21)];

/** The Wemo devices are split into groups by their last digit, so that several can be unwell at once. */
function wemoFaults(digit: number): Fault[] {
  const group = `wemo ${digit}`;
  const victim = ({ wemos }: Home, dice: Dice): Home['wemos'][number] =>
    dice.pick(wemos.filter((_, n) => n % 10 === digit));
  const misbehave = (name: string, faults: (dice: Dice) => Faults): Fault => ({
    name,
    group,
    async inflict(home, dice, lasting) {
      const wemo = victim(home, dice);
      wemo.faults = faults(dice);
      await lasting();
      wemo.faults = {};
    },
  });
  return [
    { name: 'Wemo hops port', group, inflict: (home, dice) => victim(home, dice).hopPort() },
    { name: 'Wemo reboots', group, inflict: (home, dice) => victim(home, dice).reboot() },
    misbehave('Wemo stalls', () => ({ silent: true })),
    misbehave('Wemo refuses', () => ({ bareErrors: true, refuseSubscriptions: true })),
    misbehave('Wemo sends junk', (dice) => ({ intercept: () => ({ body: dice.pick(JUNK) }) })),
    {
      name: 'Wemo vanishes',
      group,
      async inflict(home, dice, lasting) {
        const wemo = victim(home, dice);
        await wemo.stop();
        await lasting();
        await wemo.start();
      },
    },
  ];
}

function lasts(name: string, group: string, begin: (home: Home, dice: Dice) => () => unknown): Fault {
  return {
    name,
    group,
    async inflict(home, dice, lasting) {
      const mend = begin(home, dice);
      await lasting();
      await mend();
    },
  };
}

export const DEVICE_FAULTS: Fault[] = [
  ...[0, 3, 4, 5, 7].flatMap(wemoFaults),
  lasts('strip loses power', 'strip', ({ strips }, dice) => {
    // Nothing shows that a write-only strip without a link has been away for a few seconds.
    const strip = dice.pick(strips.slice(0, READABLE_STRIPS));
    strip.cutPower();
    return () => strip.restorePower();
  }),
  lasts('strip stalls', 'strip', ({ strips }, dice) => {
    const { peripheral } = dice.pick(strips);
    peripheral.stalled = true;
    return () => (peripheral.stalled = false);
  }),
  lasts('speaker vanishes', 'speaker', ({ speakers }, dice) => {
    const { peripheral } = dice.pick(speakers);
    peripheral.inRange = false;
    return () => (peripheral.inRange = true);
  }),
  lasts('Godox light loses power', 'godox', ({ studio }, dice) => {
    const light = dice.pick(studio.lights);
    light.powerOff();
    return () => light.powerOn();
  }),
];

export const SERVICE_FAULTS: Fault[] = [
  lasts('adapter goes down', 'radio', ({ air }) => {
    air.condition = 'down';
    return () => (air.condition = 'up');
  }),
  lasts('radio process is killed', 'radio', ({ air }) => {
    try {
      if (air.hostPid !== undefined) process.kill(air.hostPid, 'SIGKILL');
    } catch {
      // It has just gone with Homebridge.
    }
    return () => undefined;
  }),
  lasts('broker dies', 'broker', ({ broker }) => {
    const stopped = broker.stop();
    return () => stopped.then(() => broker.start());
  }),
];

export function diskFaults(what: string, disks: Disk[]): Fault[] {
  const afflict = (name: string, begin: (disk: Disk) => unknown): Fault =>
    lasts(`${what} is ${name}`, 'disk', () => {
      disks.forEach(begin);
      return () => disks.forEach((disk) => disk.mend());
    });
  return [
    afflict('full', (disk) => disk.fill()),
    afflict('read-only', (disk) => disk.makeReadOnly() || disk.makeReadOnly()),
  ];
}

const WRITE_WITHIN_MS = 3000;
/** What the radio had in hand is still delivered. */
const LAST_PACKETS_MS = 250;

export async function killAndStart({ bridge, subjects }: Home): Promise<void> {
  await bridge.stop('SIGKILL');
  await delay(LAST_PACKETS_MS);
  for (const { commands } of subjects) if (commands) commands.atStart = commands.count();
  await bridge.start();
}

export const KILLS: Fault[] = [
  { name: 'Homebridge is killed', group: 'bridge', inflict: killAndStart },
  {
    name: 'Homebridge is killed as it writes',
    group: 'bridge',
    async inflict(home) {
      const watcher = watch(home.disk.folder);
      await Promise.race([once(watcher, 'change'), delay(WRITE_WITHIN_MS)]);
      watcher.close();
      await killAndStart(home);
    },
  },
];
