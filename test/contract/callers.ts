import { setTimeout as delay } from 'node:timers/promises';
import * as hap from '@homebridge/hap-nodejs';
import { rulesMethods } from '../../src/rules/api.ts';
import { Activity } from '../../src/devices/activity.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { AccessoryCache } from '../../src/homekit/accessory-cache.ts';
import { DeviceAccessories } from '../../src/homekit/device-accessories.ts';
import { Rules } from '../../src/rules/service.ts';
import { bridgeApi } from '../support/bridge-api.ts';
import type { Rig } from './subject.ts';

export const NO_RESPONSE = -70402;
const STEP_MS = 250;
const LONGEST_WAIT_MS = 10 * 60_000;

/** Homebridge's accessories on a HAP bridge in this process, so that the clock can be moved. */
export function hapInProcess({ folder, log }: Rig['home']) {
  const { api } = bridgeApi(folder);
  return { api, cache: new AccessoryCache(api, log) };
}

function accessoryOf({ home, device }: Rig) {
  const { api, cache } = hapInProcess(home);
  new DeviceAccessories({ api, cache, ...home }).start();
  return cache.all().find(({ context }) => context.deviceId === device.id);
}

/** Puts the real HomeKit mapping, rules and Activity on top of a rig. */
export function withCallers<Given extends Rig>(rig: Given) {
  const { home, device } = rig;
  const { scope } = home;
  const accessory = rig.accessory ?? accessoryOf(rig);
  const activity = new Activity(scope, home.registry);
  const rules = new Rules({
    ...home,
    place: { timeZone: 'UTC' },
    settings: { catchUpMinutes: 15, staleMinutes: 60 },
    effects: () => Promise.reject(new Error('These rules need no effects.')),
  });
  const methods: any = rulesMethods(rules);
  const call = (name: string, params = {}) =>
    methods[`rules.${name}`].invoke(params, { cause: { source: 'page' }, signal: scope.signal });

  /** Files take real time, which the clock would not wait for. */
  const flush = () => (rules.engine as any).state.file.writing;

  async function pass(ms: number) {
    for (let left = ms; left > 0; left -= 1000) {
      await flush();
      await rig.pass(Math.min(left, 1000));
    }
  }

  async function until(holds: () => unknown) {
    for (let waited = 0; !(await holds()); waited += STEP_MS) {
      if (waited > LONGEST_WAIT_MS) throw new Error(`This never came true: ${String(holds)}`);
      await pass(STEP_MS);
    }
  }

  async function finish<T>(work: Promise<T>) {
    let over = false;
    const end = () => (over = true);
    work.then(end, end);
    await delay(0);
    await until(() => over);
    return work;
  }

  /** Resolves with the HAP status, once the clock has been moved far enough. */
  function startFromHome({ on, doorTarget }: DesiredState): Promise<number> {
    const { On, TargetDoorState } = hap.Characteristic;
    const [type, value] = doorTarget ? [TargetDoorState, Number(doorTarget === 'closed')] : [On, on];
    const service = accessory.services.find((each: any) => each.testCharacteristic(type));
    return service
      .getCharacteristic(type)
      .handleSetRequest(value, {})
      .then(
        () => 0,
        (status: number) => status,
      );
  }

  const summaries = () => activity.recent().map(({ summary }) => summary);
  const outcome = async () => (await call('list')).rules[0].last?.outcome;

  return {
    ...rig,
    pass,
    until,
    finish,
    outcome,
    startFromHome,
    fromHome: (desired: DesiredState) => finish(startFromHome(desired)),
    /** Saves a schedule, and resolves with the outcome of its first attempt. */
    async fromRule(desired: DesiredState) {
      const start = new Date(scope.clock.now() + 5000).toISOString().slice(11, 19);
      const action = { type: 'set', ...desired };
      await call('save', { rule: { type: 'schedule', name: 'Rule', targets: [device.name], start, action } });
      // An action also shows as waiting during its first attempt.
      const hasFailed = () => summaries().some((summary) => summary.startsWith('failed'));
      await until(async () => (await outcome()) !== undefined && ((await outcome()) !== 'waiting' || hasFailed()));
      await pass(STEP_MS);
      return outcome();
    },
    summaries,
  };
}
