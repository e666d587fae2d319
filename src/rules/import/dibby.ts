import { HearthError } from '../../support/errors.ts';
import { readForgivingly } from '../../support/forgiving.ts';
import { truncate } from '../../support/text.ts';
import { letters } from '../../devices/parsing.ts';
import { describeDays } from '../sentence.ts';
import { DAY_SECONDS, formatTime, type TimeOfDay } from '../time-text.ts';
import { type Candidate, type Day, DAYS, type DeviceRef } from '../types.ts';
import * as dibby from './dibby-fields.ts';
import { type DibbyDevice, NONE, readFields, SUNRISE, SUNSET, type Timed } from './dibby-fields.ts';

const MAX_DEVICES = 2000;
const TOGGLE = 2;

/** The file's own list of devices, by address. */
type Devices = Map<string, DibbyDevice>;

/** Dibby names a device by its UPnP UDN; this gives Hearth's id for it. */
export type IdOfUdn = (udn: string) => string;

interface Conversion {
  input: unknown;
  refOf: (device: DibbyDevice) => DeviceRef;
  /** Where a converter says how the meaning changes. */
  changes: string[];
}

const CONVERTERS = new Map<string, (conversion: Conversion) => object>([
  ['schedule', schedule],
  ['countdown', countdown],
  ['away', away],
  ['alwayson', alwaysOn],
  ['trigger', trigger],
]);

export function dibbyDevices(list: unknown): Devices {
  const entries: unknown[] = Array.isArray(list) ? list.slice(0, MAX_DEVICES) : [];
  const devices = entries.map((entry) => readForgivingly(dibby.device, entry).value);
  return new Map(devices.flatMap((device) => (device?.host ? [[device.host, device] as const] : [])));
}

export function dibbyCandidate(name: string, input: unknown, devices: Devices, idOf: IdOfUdn): Candidate {
  try {
    const { id, type = '', enabled = false } = readFields(dibby.common, input);
    const convert = CONVERTERS.get(letters(type));
    if (!convert) leaveOut(type ? `Hearth does not run rules of the type "${truncate(type, 40)}".` : 'It has no type.');
    const changes: string[] = [];
    const rule = { id, name, enabled, ...convert({ input, changes, refOf: (device) => refOf(device, devices, idOf) }) };
    return { name, rule, changes };
  } catch (error) {
    if (error instanceof HearthError) return { name, leftOut: error.message };
    throw error;
  }
}

function leaveOut(reason: string): never {
  throw new HearthError('invalid', reason);
}

function refOf(device: DibbyDevice, devices: Devices, idOf: IdOfUdn): DeviceRef {
  const listed = devices.get(device.host ?? '');
  const udn = [device, listed].find(hasRealUdn)?.udn;
  const name = [device.name, device.friendlyName, listed?.friendlyName].find((each) => each && each !== device.host);
  if (udn !== undefined) return { id: idOf(udn), name: name ?? device.host };
  return { name, host: device.host ?? device.udn };
}

/** Where Dibby has no UDN it makes one up from the address: `host:port` or `uuid:host-port`. */
function hasRealUdn({ udn, host }: DibbyDevice = {}): boolean {
  const [, address] = /^(?:uuid:)?(.+)[:-]\d{1,5}$/i.exec(udn ?? '') ?? [];
  return udn !== undefined && (address === undefined || !(address === host || address.includes('.')));
}

function daysOf(numbers: readonly number[] = []): Day[] {
  return DAYS.filter((_day, index) => numbers.includes(index + 1));
}

function timeOf(rule: Timed, edge: 'start' | 'end'): TimeOfDay | undefined {
  const [seconds, type, offset] = [rule[`${edge}Time`], rule[`${edge}Type`], Math.round(rule[`${edge}Offset`] * 60)];
  if (type === 'sunset' || seconds === SUNSET) return { sun: 'sunset', seconds: offset };
  if (type === 'sunrise' || seconds === SUNRISE) return { sun: 'sunrise', seconds: offset };
  return seconds < 0 ? undefined : { seconds: Math.round(seconds) };
}

/** Whether the end comes before the start all year, for a sun that rises from 03:00 to 09:00 and sets 12 hours later. */
function isOvernight(start: TimeOfDay, end: TimeOfDay): boolean {
  const hour = ({ sun, seconds }: TimeOfDay): number => seconds / 3600 + (sun === 'sunset' ? 18 : sun ? 6 : 0);
  return hour(end) + (start.sun === end.sun ? 0 : 3) <= hour(start);
}

/** Rules that Dibby copied from a Wemo's firmware count seconds on past midnight. */
function hoursOf(
  numbers: number[] | undefined,
  start: TimeOfDay,
  end: TimeOfDay | undefined,
  changes: string[],
): object {
  const isLate = (time: TimeOfDay): boolean => !time.sun && time.seconds > DAY_SECONDS;
  const text = (time: TimeOfDay): string => formatTime(isLate(time) ? { seconds: time.seconds % DAY_SECONDS } : time);
  if (end && !start.sun && end.seconds - start.seconds > DAY_SECONDS) leaveOut('It lasts for more than a day.');
  if (isLate(start) || (end && isLate(end))) changes.push('A time past 24:00 is now a time on the next day.');
  const shift = isLate(start) ? Math.floor(start.seconds / DAY_SECONDS) : 0;
  const days = daysOf(numbers?.map((day) => ((day - 1 + shift) % DAYS.length) + 1));
  return { days, start: text(start), end: end && text(end) };
}

function schedule({ input, refOf, changes }: Conversion): object {
  const rule = readFields(dibby.timed, input);
  const { startAction = 1, endAction = NONE } = rule;
  const start = timeOf(rule, 'start') ?? leaveOut('It has no start time, so it never ran.');
  const end = endAction === NONE ? undefined : timeOf(rule, 'end');
  const actionOf = (code: number): string => {
    if (code === TOGGLE) changes.push('It now toggles, where Dibby switched off.');
    return code === TOGGLE ? 'toggle' : code === 1 ? 'on' : 'off';
  };
  const base = { type: 'schedule', targets: rule.targetDevices.map(refOf) };
  if (startAction === NONE) {
    const only = end ?? leaveOut('It has no action.');
    return { ...base, ...hoursOf(rule.days, only, undefined, changes), action: actionOf(endAction) };
  }
  if (end && !end.sun && end.seconds === 0) {
    changes.push('It now ends at the following midnight; in Dibby an end at 00:00 never fired.');
  } else if (end && isOvernight(start, end)) {
    changes.push('Its end is now on the next day; Dibby ran it on the same day, before the start.');
  }
  const hours = hoursOf(rule.days, start, end, changes);
  return { ...base, ...hours, action: actionOf(startAction), endAction: end && actionOf(endAction) };
}

function away({ input, refOf, changes }: Conversion): object {
  const rule = readFields(dibby.timed, input);
  const start = timeOf(rule, 'start') ?? leaveOut('It has no start time, so it never ran.');
  const end = timeOf(rule, 'end');
  if (end && isOvernight(start, end)) {
    changes.push('It now runs for its whole window, into the next day; Dibby started it only at midnight.');
  }
  if (rule.targetDevices.length > 1) changes.push('Each device now has its own pattern; Dibby switched them together.');
  return {
    type: 'away',
    targets: rule.targetDevices.map(refOf),
    ...hoursOf(rule.days, start, end ?? { seconds: DAY_SECONDS }, changes),
    atEnd: end ? (rule.endAction === 1 ? 'on' : 'off') : 'leave',
  };
}

function countdown({ input, refOf, changes }: Conversion): object {
  const rule = readFields(dibby.countdown, input);
  const { countdownAction, windowStart, windowEnd } = rule;
  const hasWindow = windowStart >= 0;
  // The desktop app has `windowDays`, and its `days` are left over from a schedule.
  const chosen = daysOf(rule.windowDays ?? (hasWindow ? rule.days : []));
  const days = chosen.length > 0 ? chosen : DAYS;
  if (days.length < DAYS.length) changes.push(`It now runs only ${describeDays(days)}; Dibby ignored its days.`);
  if (hasWindow && windowStart === windowEnd) {
    changes.push('Its window starts and ends together, which is now all day.');
  }
  if (hasWindow && countdownAction === undefined) {
    changes.push(
      "It is a timer, as in today's Dibby. If it was meant to be on from the start of its window to the end, as in " +
        "Dibby's first release, make it a window.",
    );
  }
  const isUnclear = countdownAction === '0' || countdownAction === '1';
  if (isUnclear) {
    changes.push('It is disabled, since Dibby versions disagree on its direction; check that, then enable it.');
  }
  const clock = (seconds: number): string => formatTime({ seconds: Math.round(seconds) % DAY_SECONDS });
  return {
    type: 'timer',
    ...(isUnclear && { enabled: false }),
    targets: rule.targetDevices.map(refOf),
    after: countdownAction === 'off_to_on' ? 'off' : 'on',
    seconds: rule.countdownTime || 60,
    days,
    ...(hasWindow && { start: clock(windowStart), end: windowEnd >= 0 ? clock(windowEnd) : undefined }),
  };
}

function alwaysOn({ input, refOf }: Conversion): object {
  return { type: 'always-on', targets: readFields(dibby.alwaysOn, input).targetDevices.map(refOf) };
}

function trigger({ input, refOf }: Conversion): object {
  const { triggerDevice, triggerEvent, action, actionDevices } = readFields(dibby.trigger, input);
  return {
    type: 'trigger',
    source: refOf(triggerDevice ?? leaveOut('It has no device to watch.')),
    event: triggerEvent === 'any' ? 'on-or-off' : triggerEvent,
    action,
    targets: actionDevices.map(refOf),
  };
}
