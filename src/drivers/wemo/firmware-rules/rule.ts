import { HearthError } from '../../../support/errors.ts';
import { comparable, truncate } from '../../../support/text.ts';

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

export type FirmwareAction = 'on' | 'off' | 'toggle';

/** Seconds after the device's midnight, or seconds after (negative: before) a sun event. */
export type FirmwareTime = { seconds: number } | { sun: 'sunrise' | 'sunset'; offsetSeconds: number };

/** What a rule does to some devices on some days. Most rules have one; their times can differ by day or device. */
export interface FirmwareTiming {
  /** UDNs: Belkin's app stored every rule of the home on every device. */
  targets: string[];
  days: Weekday[];
  start?: FirmwareTime;
  startAction?: FirmwareAction;
  /** An end that is earlier than the start falls on the next day. */
  end?: FirmwareTime;
  endAction?: FirmwareAction;
  countdownSeconds?: number;
}

export interface FirmwareRule {
  id: string;
  name: string;
  enabled: boolean;
  kind: 'schedule' | 'countdown' | 'away' | 'long-press' | 'other';
  /** The device's own word for the kind. */
  type: string;
  timings: FirmwareTiming[];
  /** Of a long-press rule: the UDNs of the switches that are held. */
  switches?: string[];
}

/** By id or name, as a user types it. */
export function findRule<Rule extends FirmwareRule>(rules: readonly Rule[], idOrName: string): Rule {
  const byId = rules.filter(({ id }) => id === idOrName.trim());
  const [rule, ...others] =
    byId.length > 0 ? byId : rules.filter(({ name }) => comparable(name) === comparable(idOrName));
  const quoted = `"${truncate(idOrName, 80)}"`;
  if (!rule) throw new HearthError('not-found', `The device holds no rule ${quoted}; "hearth wemo rules" lists them.`);
  if (others.length === 0) return rule;
  const ids = [rule, ...others].map(({ id }) => id).join(', ');
  throw new HearthError('conflict', `Several of the device's rules are called ${quoted}; use an id: ${ids}.`);
}
