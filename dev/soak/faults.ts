import type { Disk } from '../harness/disk.ts';
import type { Answer } from '../simulators/wemo/host.ts';
import type { Faults } from '../simulators/wemo/wemo.ts';
import type { Dice } from './dice.ts';
import { type Home, READABLE_STRIPS } from './home.ts';

/** Breaks something, waits for `lasting` if the fault is one that lasts, and fixes it. */
type Inflict = (home: Home, dice: Dice, lasting: () => Promise<void>) => Promise<unknown>;

export interface Fault {
  name: string;
  /** Faults of one group never overlap. */
  group: string;
  inflict: Inflict;
}

const JUNK = ['', '<', '\0\xff\xfe', '<s:Envelope><s:Body/></s:Envelope>', '<a>'.repeat(5000), 'x'.repeat(2 ** 21)];

/** The Wemo devices are split into groups, so that several can be unwell at once. */
function wemoFaults(group: string, membersOf: (home: Home) => Home['wemos']): Fault[] {
  const victim = (home: Home, dice: Dice): Home['wemos'][number] => dice.pick(membersOf(home));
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
      const fix = begin(home, dice);
      await lasting();
      await fix();
    },
  };
}

export const DEVICE_FAULTS: Fault[] = [
  ...[0, 3, 4, 5, 7].flatMap((digit) =>
    wemoFaults(`wemo ${digit}`, ({ wemos }) => wemos.filter((_, n) => n % 10 === digit)),
  ),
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

/** The faults that come between the start and the end of something that is on for a time. */
export const RULED_FAULTS: Fault[] = [0, 1, 2].flatMap((part) => {
  const membersOf = ({ ruled }: Home): Home['wemos'] => ruled.fallible.filter((_, n) => n % 3 === part);
  const unanswered = lasts('Wemo obeys without an answer', `ruled ${part}`, (home, dice) => {
    const wemo = dice.pick(membersOf(home));
    wemo.faults = obeysUnanswered(dice);
    return () => (wemo.faults = {});
  });
  return [...wemoFaults(`ruled ${part}`, membersOf), unanswered];
});

function obeysUnanswered(dice: Dice): Faults {
  return {
    loseEvents: dice.coin(),
    async intercept({ action }, normally) {
      const usual = await normally();
      return action === 'SetBinaryState' ? dice.pick<Answer>(['silence', 'drop', { status: 500 }]) : usual;
    },
  };
}

/** The faults that tempt a caller to press again, or to press late. */
export const MAKER_FAULTS: Fault[] = [0, 1, 2, 3].flatMap((place) => {
  const misbehave = (name: string, faults: (dice: Dice) => Faults): Fault =>
    lasts(name, `maker ${place}`, ({ makers }, dice) => {
      const maker = makers[place]?.maker;
      if (!maker) throw new Error(`There is no Maker ${place}.`);
      maker.faults = faults(dice);
      return () => (maker.faults = {});
    });
  return [
    misbehave('Maker leaves presses unanswered', obeysUnanswered),
    misbehave('Maker is slow', () => ({ replyDelayMs: 2400 })),
    misbehave('Maker drops every connection', () => ({ intercept: () => 'drop' })),
  ];
});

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

export const PROXY_FAULTS: Fault[] = [
  lasts('proxy loses power', 'proxy', ({ proxies }, dice) => {
    const proxy = dice.pick(proxies);
    proxy.cutPower();
    return () => proxy.restorePower();
  }),
  lasts("proxy's Wi-Fi stalls", 'proxy', ({ proxies }, dice) => {
    const proxy = dice.pick(proxies);
    proxy.stall();
    return () => proxy.resume();
  }),
  lasts('proxy sends junk', 'proxy', ({ proxies }, dice) => {
    dice.pick(proxies).sendRaw(Buffer.from(dice.pick(JUNK), 'latin1'));
    return () => undefined;
  }),
];

export function diskFaults(what: string, disks: Disk[]): Fault[] {
  const afflict = (name: string, begin: (disk: Disk) => unknown): Fault =>
    lasts(`${what} is ${name}`, 'disk', ({ outages }) => {
      const end = outages.beginDiskFault();
      disks.forEach(begin);
      return () => {
        for (const disk of disks) disk.fix();
        end();
      };
    });
  return [
    afflict('full', (disk) => disk.fill()),
    afflict('read-only', (disk) => disk.makeReadOnly() || disk.makeReadOnly()),
  ];
}
