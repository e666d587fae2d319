import type { Action as DeviceAction, FollowingAction } from '../devices/actions.ts';
import type { DesiredState } from '../devices/state.ts';
import type { RuleDraft } from './rule-types/index.ts';
import type { TargetlessAction } from './targetless.ts';

// Rules as they are stored, exported and edited. The settings page imports this file, so it stays free of libraries.

export const MAX_RULES = 10_000;
export const MAX_SCENES = 500;
export const MAX_TARGETS = 200;
export const MAX_FILE_BYTES = 16 * 2 ** 20;

export const DAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export type Day = (typeof DAYS)[number];

/** `20:30`, `22:00 ±15m` or `sunset-30m not before 17:00`. Whatever `parseTime` reads is stored in this form. */
export type TimeText = string;

/**
 * A device, which need not be known yet. Without an `id` it is looked up by `name`, unless it has a `host`: addresses
 * change hands, so the user must say which device that is.
 */
export interface DeviceRef {
  id?: string;
  name?: string;
  host?: string;
}

export type Action = DeviceAction | TargetlessAction;
export type { DeviceAction, RuleDraft };
export type { Condition } from './only-if.ts';
export type { MotionLightRule } from './rule-types/motion-light.ts';
export type RuleType = RuleDraft['type'];
export type { AwayRule } from './rule-types/away.ts';
export type { CycleRule } from './rule-types/cycle.ts';
export type { ScheduleRule } from './rule-types/schedule.ts';
export type { TimerRule } from './rule-types/timer.ts';
export type { TriggerRule } from './rule-types/trigger.ts';
export type { TriggerEvent } from './conditions.ts';
export type TriggerAction = Action | FollowingAction;

/** `days` and the dates are those on which it starts. An end before the start is on the next day. */
export interface Period {
  days: Day[];
  /** Each is `2027-03-14`, `12-25` or a range such as `12-01..01-06`. Without a year, every year. */
  dates?: string[];
  exceptDates?: string[];
  start?: TimeText;
  end?: TimeText;
}

export interface MinuteRange {
  min: number;
  max: number;
}

export interface Stored {
  id: string;
  /** Goes up with each edit. An edit names the version that it is based on. */
  version: number;
  /** ISO 8601, UTC. Nothing from before this moment is caught up on. */
  changedAt: string;
}

export type Rule = RuleDraft & Stored;

export interface SceneDraft {
  name: string;
  /** A switch in Home that runs the scene. */
  showInHome?: boolean;
  fadeSeconds?: number;
  states: { device: DeviceRef; state: DesiredState }[];
}

export type Scene = SceneDraft & Stored;

/** Without `timeZone`, the host's zone. */
export interface Place {
  latitude?: number;
  longitude?: number;
  timeZone?: string;
}

export interface Firing {
  /** ISO 8601, UTC. */
  at: string;
  /**
   * `waiting`: a device is away, and gets it on return. `skipped`: it went stale, was overruled, or closed a cycle.
   * `unconfirmed`: a device may have acted, and the action is not safe to send again.
   */
  outcome: 'done' | 'waiting' | 'skipped' | 'failed' | 'unconfirmed';
  message?: string;
}

export interface Warning {
  kind: 'conflict' | 'cycle' | 'unknown-device' | 'unsupported' | 'will-not-fire';
  message: string;
  /** For `unknown-device`: what to pass to `rules.link`, with the known device that it probably is. */
  link?: { unknown: string; device?: string };
}

export interface ImportEntry {
  kind: 'rule' | 'scene';
  name: string;
  /** `changed`: imported, with a meaning that differs as the notes say. `duplicate`: it is here already. */
  status: 'imported' | 'changed' | 'duplicate' | 'left-out';
  notes: string[];
  id?: string;
}

export interface ImportReport {
  entries: ImportEntry[];
  /** About the file as a whole. */
  notes: string[];
}

/** A rule from elsewhere, on its way in. */
export interface Candidate {
  /** It is in Hearth's own format, which people write and correct by hand. */
  editable?: boolean;
  name: string;
  /** A draft, not yet checked. With an `id`, it is recognised again even after the user has edited it. */
  rule?: unknown;
  /** How its meaning differs from the original's. */
  changes?: string[];
  /** Why it cannot be imported. */
  leftOut?: string;
}
