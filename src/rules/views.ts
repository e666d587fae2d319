import type { Action, Firing, Place, Rule, RuleDraft, Scene, Warning } from './types.ts';

// What clients are shown. Every instant is ISO 8601, UTC.

export interface EventView {
  at: string;
  /** The rule's name. */
  rule: string;
  ruleId: string;
  /** The device's name. */
  device: string;
  deviceId?: string;
  action: Action['type'];
}

export interface Preview {
  events: EventView[];
  timeZone: string;
  /** Why some rules will not fire in that time. */
  notes: string[];
}

export interface RuleView {
  rule: Rule;
  sentence: string;
  /** The next planned event, or the end of a running timer or delay. */
  next?: EventView;
  last?: Firing;
  /** Until then it begins nothing. */
  pausedUntil?: string;
  /** The starts that it leaves out. */
  skips?: string[];
  warnings: Warning[];
}

export interface Heartbeat {
  /** When the scheduler last looked at the clock. */
  at: string;
  /** The scheduler looks at the clock at least this often. */
  everyMs: number;
  /** The next planned event, if there is one within hours. */
  nextAt?: string;
  /** Why nothing fires at present. */
  problem?: string;
  /** The clock has gone back, and schedules rest until then, unless `rules.trustClock` ends that. */
  restsUntil?: string;
}

export interface Overview {
  rules: RuleView[];
  scenes: Scene[];
  heartbeat: Heartbeat;
  /** The zone and the coordinates in use. */
  place: Place & { timeZone: string };
}

/** A stream starts with `all`, and sends it again after an edit. `changed` follows a firing. */
export type RulesUpdate = { all: Overview } | { changed: RuleView[] } | { heartbeat: Heartbeat };

/** `next` has up to five moments, each with one event per device. */
export type DraftCheck =
  { error: string } | { rule: RuleDraft; sentence: string; next: EventView[]; warnings: Warning[] };

/** A time is null where the sun does not do that on this day; `polar` then tells day from night. */
export interface SunDay {
  /** The local date, such as `2027-06-21`. */
  date: string;
  /** The midnights that begin and end the day. */
  start: string;
  end: string;
  dawn: string | null;
  sunrise: string | null;
  sunset: string | null;
  dusk: string | null;
  polar?: 'day' | 'night';
}

export interface Timeline {
  timeZone: string;
  days: SunDay[];
  devices: {
    id?: string;
    name: string;
    /** When the rules have the device on, within the days shown. `rule` names the rule that turned it on. */
    spans: { from: string; to: string; rule: string }[];
    events: EventView[];
    /** What a skip or a pause leaves out, if anything. */
    leftOut?: EventView[];
  }[];
}

/** A device that is on, or off, for a length of time. */
export interface SwitchedFor {
  id: string;
  name: string;
  on: boolean;
  until: string;
  note?: string;
}

/** What the web remote may know. */
export interface Switches {
  rules: { id: string; name: string; enabled: boolean; showInHome: boolean }[];
  scenes: { id: string; name: string }[];
}
