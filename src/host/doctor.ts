import { mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { Orphans } from '../control/api/devices.ts';
import { sharedNameWarning } from '../devices/shared-name.ts';
import type { Registry } from '../devices/registry.ts';
import { codeOf, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { comparable } from '../support/text.ts';
import { DAMAGED_MARK, RECORDS_MARK } from '../support/versioned-file.ts';

/** No clock that is right can show a time before this code was written. */
const EARLIEST_PLAUSIBLE = Date.UTC(2026, 11, 1);
/** Real zones stray up to about three hours from the sun; western China is the extreme. */
const MAX_SOLAR_OFFSET_HOURS = 3.5;

export function checkConfig(problems: readonly string[]): Finding[] {
  const check = 'Config';
  if (problems.length === 0) return [{ check, status: 'ok', message: 'Every setting was understood.' }];
  return problems.map((message) => ({ check, status: 'warning', message, remedy: 'Edit it and restart Homebridge.' }));
}

export async function checkStorage(folder: string): Promise<Finding[]> {
  const check = 'Storage';
  const probe = path.join(folder, 'doctor.tmp');
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writeFile(probe, 'probe');
    await rm(probe, { force: true });
  } catch (error) {
    const message = `${folder} cannot be written (${codeOf(error) ?? messageOf(error)}).`;
    return [{ check, status: 'problem', message, remedy: "Free disk space, or give Homebridge's user the folder." }];
  }
  const damaged = (await readdir(folder)).filter((name) => name.includes(DAMAGED_MARK));
  if (damaged.length === 0) return [{ check, status: 'ok', message: `${folder} is writable.` }];
  return damaged.map((name) => ({
    check,
    status: 'warning',
    message: `${name.includes(RECORDS_MARK) ? 'Bad records were' : 'A damaged file was'} set aside as ${path.join(folder, name)}.`,
    remedy: 'If anything is missing, repair it or restore it from a backup; otherwise delete it.',
  }));
}

export function checkClock(now: number, { longitude, timeZone }: { longitude?: number; timeZone?: string }): Finding {
  const check = 'Clock';
  const format = new Intl.DateTimeFormat('en-GB', { timeZone, timeZoneName: 'longOffset' });
  // An empty or odd TZ gives no name.
  const { timeZone: named } = format.resolvedOptions();
  const zone = named && named !== 'Etc/Unknown' ? named : 'a zone without a name';
  const time = `${new Date(now).toLocaleString('sv', { timeZone }).slice(0, 16)} in ${zone}`;
  if (now < EARLIEST_PLAUSIBLE) {
    return { check, status: 'problem', message: `It cannot be ${time}.`, remedy: 'Turn on network time (NTP).' };
  }
  const [, sign = '+', hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(now)) ?? [];
  const offset = (sign === '-' ? -1 : 1) * (Number(hours) + Number(minutes) / 60);
  const apart = longitude === undefined ? 0 : Math.abs(((offset - longitude / 15 + 36) % 24) - 12);
  if (apart <= MAX_SOLAR_OFFSET_HOURS) return { check, status: 'ok', message: `It is ${time}.` };
  return {
    check,
    status: 'warning',
    message: `The time zone ${zone} does not fit your longitude, so rules may fire hours off.`,
    remedy: 'Set "location.timeZone" (Docker defaults to UTC), and check that a western longitude is negative.',
  };
}

export function checkDevices(registry: Registry, home: Orphans): Finding[] {
  const check = 'Devices';
  const devices = registry.list();
  const responding = devices.filter((device) => device.available).length;
  const absent = devices.flatMap(({ name, availability }): Finding[] => {
    if (availability.status !== 'unavailable') return [];
    const remedy = 'Check its power and its connection; if it is gone for good, use "hearth forget".';
    return [{ check, status: 'warning', message: `${name} is not responding. ${availability.reason}`, remedy }];
  });
  const orphans = home.orphans().map(({ id, name }): Finding => {
    const message = `${name} is in Home, but Hearth does not know its device.`;
    return { check, status: 'warning', message, remedy: `Add the device again, or run "hearth forget ${id}".` };
  });
  const real = devices.filter(({ descriptor }) => !descriptor.virtual).map(({ id, name }) => ({ id, name }));
  const namesakes = [...new Map(real.map(({ name }) => [comparable(name), name])).values()].flatMap(
    (name): Finding[] => {
      const message = sharedNameWarning(name, real);
      return message ? [{ check, status: 'warning', message, remedy: 'Use "hearth rename" on one of them.' }] : [];
    },
  );
  const message = `${responding} of ${devices.length} responding.`;
  return [{ check, status: 'ok', message }, ...absent, ...orphans, ...namesakes];
}
