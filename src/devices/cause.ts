/** Why a device changed. It lets rules avoid loops, and answers "why did that light come on?". */
export interface Cause {
  source:
    | 'homekit'
    | 'matter'
    | 'adaptive-lighting'
    | 'cli'
    /** A program that uses `homebridge-hearth/client`. */
    | 'client'
    | 'page'
    | 'remote'
    | 'mqtt'
    | 'rule'
    | 'effect'
    | 'blink'
    /** The device's own button or sensor, or another app. */
    | 'device'
    /** The first reading after a start: a baseline, not something that just happened. */
    | 'startup';
  /** The name of the rule, scene or effect. */
  name?: string;
  /** The ids of the rules that led here, oldest first. */
  ruleChain?: string[];
}

export const SOURCES: Record<Cause['source'], string> = {
  homekit: 'HomeKit',
  matter: 'Matter',
  'adaptive-lighting': 'Adaptive Lighting',
  cli: 'the command line',
  client: 'a program',
  page: 'the settings page',
  remote: 'the web remote',
  mqtt: 'MQTT',
  rule: 'rule',
  effect: 'effect',
  blink: 'Identify',
  device: 'the device',
  startup: 'first reading',
};

/** Whether a person or a rule chose it, as opposed to Hearth carrying on with something by itself. */
export function isDeliberate({ source }: Cause): boolean {
  return source !== 'adaptive-lighting' && source !== 'effect' && source !== 'blink';
}

export function describeCause({ source, name }: Cause): string {
  return name === undefined ? SOURCES[source] : `${SOURCES[source]} "${name}"`;
}
