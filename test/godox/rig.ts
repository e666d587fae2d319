import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { expect } from '@jest/globals';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import type { GodoxLightOptions } from '../../dev/simulators/godox/light.ts';
import { GodoxStudio } from '../../dev/simulators/godox/studio.ts';
import { godox } from '../../src/drivers/godox/config.ts';
import type { Device } from '../../src/devices/device.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { AutoProvisioner } from '../../src/drivers/godox/auto-provision.ts';
import { checkGodox } from '../../src/drivers/godox/doctor.ts';
import { Fleet, type FleetOptions } from '../../src/drivers/godox/fleet.ts';
import type { Job } from '../../src/drivers/godox/progress.ts';
import { Provisioning } from '../../src/drivers/godox/provisioning.ts';
import { Scope } from '../../src/support/scope.ts';
import { afterThisTest, recordingLog, scratchFolder, testHome } from '../support/home.ts';
import { InstantRadio } from './instant-radio.ts';

export const JOB: Job = { signal: new AbortController().signal, report: () => undefined };

type Settings = Record<string, unknown> & { overrides?: FleetOptions['overrides'] };

/** Time stands still while the disk works, so that a busy machine cannot cause a time-out. */
async function diskIdle() {
  await turn();
  while (process.getActiveResourcesInfo().some((type) => /FSReq|CloseReq/.test(type))) await delay(1);
}

/** The driver and simulated lights on a manual clock. Every test ends by checking the rules that always hold. */
export function godoxRig(settings: Settings = {}) {
  const clock = new ManualClock();
  const folder = scratchFolder();
  const radio = new InstantRadio(new Scope(clock, recordingLog()));
  const studio = new GodoxStudio(radio, clock);
  const logs: string[][] = [];
  afterThisTest(async () => {
    await diskIdle();
    await studio.stop();
    expect(studio.reusedSequenceNumbers).toBe(0);
    expect(studio.lights.filter(({ lamp, oversizeWrites }) => lamp.unknownFrames + oversizeWrites > 0)).toEqual([]);
    expect(logs.flat().filter((line) => /Unexpected|[0-9a-f]{32}/.test(line))).toEqual([]);
    expect(radio.links).toEqual([]);
    expect(clock.pendingTimers).toBe(0);
  });

  function start({ overrides = [], ...block }: Settings) {
    const home = testHome({ clock, folder });
    const config = godox.parse(block);
    const fleet = new Fleet({ ...home, radio, maxLinks: 5, pollSeconds: config.pollSeconds, overrides });
    const provisioning = new Provisioning(fleet, config.nameTemplate);
    const auto = new AutoProvisioner(fleet, provisioning, config);
    logs.push(home.log.lines);
    return { ...home, fleet, provisioning, doctor: () => checkGodox(fleet, auto) };
  }

  async function pass(ms: number) {
    for (let left = ms; left > 0; left -= 250) {
      await diskIdle();
      await clock.advance(Math.min(left, 250));
    }
    await diskIdle();
  }

  /** Lets time pass until `work` has settled. */
  async function finish<T>(work: Promise<T>) {
    let settled = false;
    const done = work.finally(() => (settled = true));
    done.catch(() => undefined);
    await diskIdle();
    for (let waited = 0; !settled; waited += 100) {
      if (waited > 120_000) throw new Error('It had not finished after two minutes.');
      await pass(100);
    }
    return done;
  }

  const rig = {
    ...start(settings),
    clock,
    radio,
    studio,
    pass,
    finish,
    addLight: (options: Partial<GodoxLightOptions> = {}) =>
      studio.add({ address: `A4:C1:38:00:00:0${studio.lights.length + 1}`, ...options }),
    provision: (address: string, name?: string, job = JOB) =>
      finish(rig.provisioning.provision({ address, name }, job)),
    rebind: (device: Device) => finish(rig.provisioning.rebind(device, JOB)),
    set: (device: Device, state: DesiredState) => finish(device.set(state, { source: 'cli' })),

    /** A light that is provisioned, and has been checked on once. */
    async ready(name: string, options: Partial<GodoxLightOptions> = {}) {
      const light = await rig.addLight(options);
      const device = await rig.provision(light.address, name);
      await pass(250);
      return { light, device, lamp: light.lamp };
    },

    async restart(meanwhile?: () => unknown, next = settings) {
      await diskIdle();
      await rig.scope.close();
      await diskIdle();
      await meanwhile?.();
      Object.assign(rig, start(next));
    },
  };
  return rig;
}
