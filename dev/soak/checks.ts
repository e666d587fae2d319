import { readdirSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { median } from '../bench/measure.ts';
import type { Bridge } from '../harness/bridge.ts';
import { eventually } from '../harness/wait.ts';
import type { Controller } from '../harness/controller.ts';
import type { Subject } from './home.ts';
import type { Scene } from './traffic.ts';

export const AGREE_WITHIN_MS = 30_000;
/** An idle Wemo is read only once a minute. */
export const WEMO_AGREES_WITHIN_MS = 75_000;
const TAP_AFTER_MS = 15_000;

export interface Agreement {
  ms: number;
  last: string;
}

/**
 * Resolves with the last device to agree with HomeKit, and how long after `since` that was. Rules go on switching meanwhile.
 *
 * One case is counted rather than failed, because nothing can fix it: a light that cannot be asked, and has had no
 * command from this Homebridge. It is new, or its last command could not be saved before a kill. Starting must switch
 * nothing, so it gets the tap that puts it right.
 */
export async function checkAgreement(scene: Scene, controller: Controller, since: number): Promise<Agreement> {
  const { home, tally, switches } = scene;
  const differing = new Map(home.subjects.filter(({ name }) => switches.has(name)).map((subject) => [subject, '']));
  const tapped = new Set<Subject>();
  for (;;) {
    const last = [...differing.keys()].at(-1)?.name ?? '';
    for (const subject of differing.keys()) {
      const id = switches.get(subject.name) ?? '';
      const { status, value } = await controller.read(id);
      const on = subject.isOn();
      if (status === 0 && Boolean(value) === on) {
        differing.delete(subject);
        continue;
      }
      differing.set(
        subject,
        `${subject.name} is ${on ? 'on' : 'off'}, HomeKit says ${JSON.stringify(value ?? status)}`,
      );
      const unknowable = subject.commands && subject.commands.count() === subject.commands.atStart;
      if (unknowable && !tapped.has(subject) && status === 0 && performance.now() - since > TAP_AFTER_MS) {
        tapped.add(subject);
        tally.count('write-only lights that needed a tap');
        await controller.write({ [id]: on });
      }
    }
    const elapsed = performance.now() - since;
    if (differing.size === 0) return { ms: elapsed, last };
    for (const [subject, difference] of differing) {
      const limitMs = home.wemos.some(({ name }) => name === subject.name) ? WEMO_AGREES_WITHIN_MS : AGREE_WITHIN_MS;
      if (elapsed <= limitMs) continue;
      differing.delete(subject);
      const history = await historyOf(home.bridge, subject.name);
      tally.fail(`${limitMs / 1000} s after the last fault ${difference}.\n${history}`);
    }
    await delay(250);
  }
}

export async function historyOf({ control }: Bridge, name: string): Promise<string> {
  const device = (await control.call('devices.list', {})).find((each) => each.name === name);
  const entries = await control.call('history.list', { device: name, limit: 8 }).catch(() => []);
  const history = entries.map(({ at, summary, cause }) => `  ${at} ${summary} (${cause?.source ?? ''})`);
  return [...history, `  ${JSON.stringify(device?.state)} ${device?.reason ?? ''}`].join('\n');
}

export interface Usage {
  heapMiB: number;
  rssMiB: number;
  timers: number;
  descriptors: number;
}

/** The least of a few looks, since requests come and go. */
export async function measureUsage(bridge: Bridge): Promise<Usage> {
  const looks: Usage[] = [];
  for (let look = 0; look < 3; look++) {
    const from = bridge.log.length;
    if (bridge.pid !== undefined) process.kill(bridge.pid, 'SIGUSR2');
    const heapBytes = await eventually(() => {
      const bytes = /Live heap: (\d+)\n/.exec(bridge.log.slice(from))?.[1];
      if (bytes === undefined) throw new Error('Homebridge did not report its heap.');
      return Number(bytes);
    });
    await delay(400);
    const { memory, resources } = await bridge.control.call('system.status', {});
    const descriptors = process.platform === 'linux' ? readdirSync(`/proc/${bridge.pid}/fd`).length : 0;
    looks.push({
      heapMiB: heapBytes / 2 ** 20,
      rssMiB: memory.rssBytes / 2 ** 20,
      timers: resources.Timeout ?? 0,
      descriptors,
    });
  }
  return combine(looks, (values) => Math.min(...values));
}

const ALLOWED_GROWTH: Usage = { heapMiB: 4, rssMiB: 30, timers: 40, descriptors: 15 };

/** Compares the first third of one process's samples with the last third. */
export function checkFlat({ tally }: Scene, samples: Usage[]): [early: Usage, late: Usage] {
  const third = Math.ceil(samples.length / 3);
  const [early, late] = [combine(samples.slice(0, third), median), combine(samples.slice(-third), median)];
  for (const key of Object.keys(ALLOWED_GROWTH) as (keyof Usage)[]) {
    if (late[key] - early[key] > ALLOWED_GROWTH[key]) tally.fail(`${key} grew from ${early[key]} to ${late[key]}.`);
  }
  return [early, late];
}

function combine(samples: Usage[], reduce: (values: number[]) => number): Usage {
  const of = (key: keyof Usage): number => Number(reduce(samples.map((sample) => sample[key])).toFixed(1));
  return { heapMiB: of('heapMiB'), rssMiB: of('rssMiB'), timers: of('timers'), descriptors: of('descriptors') };
}
