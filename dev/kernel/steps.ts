import assert from 'node:assert/strict';
import type { SimulatedGodoxLight } from '../simulators/godox/light.ts';
import type { Controller } from '../simulators/radio/controller.ts';
import type { SimulatedSpeaker } from '../simulators/speakers/simulated-speaker.ts';
import type { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import type { Guest } from './guest.ts';

const RECOVER_WITHIN_MS = 30_000;
const STALL_AT_MOST_MS = 1000;
/** Starting noble resets the adapter. */
const OTHER_PROGRAM = `const noble = require('@stoprocent/noble');
  noble.waitForPoweredOnAsync().then(() => process.kill(process.pid, 'SIGKILL'))`;
/** What the manual advises for dbus, where only bluetoothd can set the timeout. */
const SET_SUPERVISION_TIMEOUT = `sed -i 's/^#ConnectionSupervisionTimeout=.*/ConnectionSupervisionTimeout=200/' \
  /etc/bluetooth/main.conf && vm-bluetoothd stop && vm-bluetoothd start`;

export interface Scene {
  guest: Guest;
  binding: 'hci' | 'dbus';
  adapter: Controller;
  strips: SimulatedStrip[];
  speaker: SimulatedSpeaker;
  light: SimulatedGodoxLight;
}

/** In order: each step builds on those before it. */
export function stepsFor({
  guest,
  binding,
  adapter,
  strips,
  speaker,
  light,
}: Scene): Record<string, () => Promise<unknown>> {
  const devices = [...strips, speaker, light];
  const set = (device: string, on: boolean): Promise<unknown> => guest.call('devices.set', { device, state: { on } });
  const lights = new Map([
    ...strips.map((strip, index): [string, () => boolean] => [`Strip ${index}`, () => strip.state.on]),
    ['Key', () => light.lamp.on],
  ]);

  /** A command that is reported as done must have arrived. */
  async function allObey(withinMs: number): Promise<void> {
    const waiting = new Map(lights);
    const silent: string[] = [];
    await guest.within(withinMs, async () => {
      for (const [name, isOn] of waiting) {
        const on = !isOn();
        await set(name, on);
        await guest.within(1000, () => assert.equal(isOn(), on)).catch(() => silent.push(name));
        waiting.delete(name);
      }
    });
    assert.deepEqual(silent, [], 'Commands were reported as done, and did not arrive.');
  }

  async function killRadio(): Promise<void> {
    const { pid } = await guest.call('bluetooth.status', {});
    await guest.ask('shell', { command: `kill -KILL ${String(pid)}` });
  }

  async function resetAdapter(): Promise<void> {
    const { resets } = adapter.counts;
    await guest.ask('shell', { command: `${process.execPath} -e "${OTHER_PROGRAM}" || true` });
    assert.ok(adapter.counts.resets > resets, 'The other program did not reset the adapter.');
  }

  return {
    async start() {
      if (binding === 'dbus') await guest.ask('shell', { command: SET_SUPERVISION_TIMEOUT });
      await guest.ask('start', { config: { bluetooth: { binding } } });
    },

    async scan() {
      const nearby = await guest.call('bluetooth.scan', { seconds: 3 });
      const kinds = devices.map(({ address }) => nearby.find((each) => each.address === address)?.kind);
      assert.deepEqual(kinds, [...strips.map(() => 'strip'), 'speaker', 'godox']);
    },

    async 'add strips'() {
      for (const [index, { address }] of strips.entries()) {
        await guest.call('strips.adopt', { address, name: `Strip ${index}` });
      }
    },

    'provision a Godox light': () => guest.call('godox.provision', { address: light.address, name: 'Key' }),

    'switch them all': () => allObey(RECOVER_WITHIN_MS),

    async 'wake a speaker beside open links'() {
      await guest.call('speakers.adopt', { address: speaker.address, name: 'Boom' });
      await guest.ask('sleep', { ms: 4000 });
      const startedAt = guest.nowMs;
      await set('Boom', true);
      assert.equal(speaker.on, true);
      // BlueZ connects in its own process, so its time stalls nothing.
      const tookMs = Math.round(guest.nowMs - startedAt);
      assert.ok(binding === 'dbus' || tookMs < STALL_AT_MOST_MS, `It took ${tookMs} ms.`);
      return `${tookMs} ms`;
    },

    'links have a supervision timeout of 2 s': () =>
      guest.within(2000, () => assert.deepEqual(new Set(adapter.supervisionTimeoutsMs), new Set([2000]))),

    async 'recover from a killed radio process'() {
      await killRadio();
      await allObey(RECOVER_WITHIN_MS);
    },

    async 'recover from a reset by another program'() {
      await resetAdapter();
      await allObey(RECOVER_WITHIN_MS);
    },

    // The speaker's link gets the handle of a dead one, unless that has been ended first.
    async 'recover when a connect follows the reset'() {
      await resetAdapter();
      const startedAt = guest.nowMs;
      await guest.within(RECOVER_WITHIN_MS, () => set('Boom', false));
      assert.equal(speaker.on, false);
      await allObey(RECOVER_WITHIN_MS - (guest.nowMs - startedAt));
    },

    async 'a new radio process lists only what it hears, by the advertised name'() {
      for (const index of strips.keys()) await guest.call('devices.forget', { device: `Strip ${index}` });
      await guest.within(5000, () => assert.ok(strips.every(({ peripheral }) => !peripheral.connected)));
      strips[0]?.peripheral.powerOff();
      await killRadio();
      await guest.ask('sleep', { ms: 1000 });
      const nearby = await guest.call('bluetooth.scan', { seconds: 3 });
      const names = strips.map(({ address }) => nearby.find((each) => each.address === address)?.name);
      assert.deepEqual(names, [undefined, 'ELK-BLEDOM']);
      await set('Key', !light.lamp.on);
    },

    async 'free the devices at a clean stop'() {
      await guest.ask('stop', {});
      await guest.within(5000, () => assert.equal(adapter.linkCount, 0));
    },
  };
}
