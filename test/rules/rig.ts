import { cpSync } from 'node:fs';
import { setImmediate as settle } from 'node:timers/promises';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { configSchema } from '../../src/config/schema.ts';
import { ActionRunner } from '../../src/devices/actions.ts';
import type { Cause } from '../../src/devices/cause.ts';
import type { Device } from '../../src/devices/device.ts';
import { rulesMethods } from '../../src/rules/api.ts';
import type { Descriptor } from '../../src/devices/driver.ts';
import type { DeviceState } from '../../src/devices/state.ts';
import { WriteError } from '../../src/devices/write-error.ts';
import { Almanac } from '../../src/rules/almanac.ts';
import { parseSubmitted, ruleDraft } from '../../src/rules/schema.ts';
import { Rules } from '../../src/rules/service.ts';
import type { Place, Rule } from '../../src/rules/types.ts';
import { type StartedEffects, start as startEffects } from '../../src/effects/start.ts';
import { scratchFolder, testHome } from '../support/home.ts';

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const NEW_YORK = { latitude: 40.7128, longitude: -74.006, timeZone: 'America/New_York' };
export const LONDON = { latitude: 51.4779, longitude: -0.0015, timeZone: 'Europe/London' };
export const TROMSO = { latitude: 69.65, longitude: 18.96, timeZone: 'Europe/Oslo' };

export const PERSON = { source: 'homekit' } as const;

let made = 0;

/** A stored rule for the pure functions: a schedule for Lamp, unless `fields` say otherwise. */
export function rule(fields: object): Rule {
  const { draft } = parseSubmitted(ruleDraft, { type: 'schedule', name: 'Rule', targets: ['Lamp'], ...fields });
  return { ...draft, id: `rule-${++made}`, version: 1, changedAt: '2000-01-01T00:00:00.000Z' };
}

export const settingAt = (place: Place) => ({ almanac: new Almanac(place), scenes: [] });

interface RigOptions {
  /** Default: Monday 4 January 2027, 06:00 UTC. */
  at?: string;
  place?: Place;
  folder?: string;
  /** The devices that are there before the rules start, with their first readings. */
  devices?: Record<string, DeviceState>;
}

/** The rules on a manual clock, with real files and plain devices. */
export function rig(options: RigOptions = {}) {
  const { at = '2027-01-04T06:00Z', place = { timeZone: 'UTC' }, devices = { Lamp: { on: false } } } = options;
  const clock = new ManualClock(Date.parse(at));
  const home = testHome({ clock, folder: options.folder });
  const { almanac } = settingAt(place);
  /** Each write that a device took, as `07:00:00 Lamp on` in local time. */
  const switched: string[] = [];

  function add(name: string, state: DeviceState = { on: false }, descriptor: Partial<Descriptor> = {}) {
    const added = home.addDevice(name, descriptor);
    const { device } = added;
    let away = false;
    device.report(state);
    added.behaviour.apply = (desired) => {
      if (away) {
        device.markUnavailable('It is unplugged.');
        throw new WriteError('not-sent', 'It is unplugged.');
      }
      device.markAvailable();
      const time = new Date(almanac.zone.wallOf(clock.now())).toISOString().slice(11, 19);
      switched.push(`${time} ${name} ${desired.on ? 'on' : 'off'}`);
    };
    return {
      ...added,
      unplug: () => void (away = true),
      /** With `announce` false, nobody knows until something is written to it. */
      plugIn(announce = true) {
        away = false;
        if (announce) device.markAvailable();
      },
    };
  }

  const named = Object.fromEntries(Object.entries(devices).map(([name, state]) => [name, add(name, state)]));
  const effects: { loads: number; part?: Promise<StartedEffects> } = { loads: 0 };
  const loadEffects = () => startEffects({ ...home, scope: home.scope.child(), config: configSchema.parse({}) } as any);
  const useEffects = async () => {
    effects.loads++;
    return (await (effects.part ??= loadEffects())).effects;
  };
  const rules = new Rules({ ...home, place, settings: { catchUpMinutes: 15, staleMinutes: 60 }, effects: useEffects });
  const runner = new ActionRunner(useEffects);
  const methods: any = rulesMethods(rules);
  const call = (name: string, params: object = {}, extra = {}): Promise<any> =>
    methods[`rules.${name}`].invoke(params, { cause: { source: 'page' }, signal: home.scope.signal, ...extra });

  /** Resolves when the engine's state is on disk. Files take real time, which the manual clock does not wait for. */
  const flush = async () => {
    await (rules.engine as any).state.file.writing;
    await settle();
  };
  // A command that waits for its record would otherwise see the manual clock outrun the disk.
  const { state } = rules.engine as any;
  const { saveNow } = state;
  let recording: Promise<void> | undefined;
  state.saveNow = () => (recording = saveNow());
  const recorded = async () => {
    await settle();
    while (recording) {
      const saving = recording;
      recording = undefined;
      await saving;
      await settle();
    }
  };
  const run = async (ms: number) => {
    await flush();
    await clock.advance(ms, recorded);
  };

  return {
    ...home,
    clock,
    rules,
    effects,
    call,
    /** One device's command, as MQTT's set topic carries it out. */
    command: (device: Device, input: unknown, cause: Cause) => runner.performAsAsked(device, input, cause, rules),
    add,
    devices: named,
    switched,
    run,
    runUntil: (time: string) => run(Date.parse(time) - clock.now()),
    save: (fields: object) => call('save', { rule: { type: 'schedule', name: 'Rule', targets: ['Lamp'], ...fields } }),
    view: async (name = 'Rule') => (await call('list')).rules.find((each: any) => each.rule.name === name),
    /** Starts again from the files: after a power cut, or after an orderly stop. */
    async restart(how: 'cut' | 'stop', next: RigOptions) {
      await flush();
      if (how === 'stop') await home.scope.close();
      const folder = scratchFolder();
      cpSync(home.folder, folder, { recursive: true, filter: (file) => !/(devices|states)\.json/.test(file) });
      await home.scope.close();
      return rig({ ...options, ...next, folder });
    },
  };
}
