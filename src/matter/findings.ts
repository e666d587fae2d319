import type { Finding } from '../support/finding.ts';
import { count } from '../support/text.ts';
import { HOW_TO_TURN_ON } from './offer.ts';

const check = 'Matter';
const ALEXA_PORT = 5540;
/** Owners report that Alexa loses devices above this many on one bridge. */
const ALEXA_LIMIT = 50;
const NEAR_ALEXA_LIMIT = 45;

export interface MatterFacts {
  /** Undefined if `config.json` leaves it to Homebridge. */
  port?: number;
  /** Whether the bridge also speaks HomeKit. */
  homeKit: boolean;
  /** An address at the head of the bridge's `bind`, where Matter takes only an interface's name. */
  boundAddress?: string;
  homebridge: string;
  breaksLights: boolean;
  endpoints: number;
  /** The names of endpoints that Homebridge did not take. */
  missing: string[];
  /** The names of devices that are shown without their colours, or without their meters. */
  withoutColor: string[];
  withoutEnergy: string[];
}

export function findingsWhileOff(isOnElsewhere: boolean): Finding[] {
  const state = isOnElsewhere ? 'It is on for another bridge, but not for this one.' : 'It is off.';
  return [{ check, status: 'ok', message: `${state} ${HOW_TO_TURN_ON}` }];
}

export function findingsOf(facts: MatterFacts): Finding[] {
  const { port, endpoints, missing, withoutColor, withoutEnergy, homebridge } = facts;
  const findings: Finding[] = [{ check, status: 'ok', message: `It is on, with ${count(endpoints, 'device')}.` }];
  const add = (applies: boolean, status: Finding['status'], message: string, remedy?: string): void => {
    if (applies) findings.push({ check, status, message, remedy });
  };
  add(
    facts.boundAddress !== undefined && missing.length > 0,
    'problem',
    `Matter cannot start on the address ${facts.boundAddress ?? ''}.`,
    'Give "bridge.bind" the name of an interface, such as eth0, and restart Homebridge.',
  );
  add(
    missing.length > 0,
    'problem',
    `Homebridge did not take ${missing.join(', ')}.`,
    'Its log says why. Fix that, then restart Homebridge.',
  );
  add(
    port !== ALEXA_PORT,
    'warning',
    `Alexa pairs only with port ${ALEXA_PORT}, and this bridge's Matter port is ${port ?? 'not set'}.`,
    "If you use Alexa, change it in the bridge's Matter settings and restart Homebridge.",
  );
  add(
    endpoints >= NEAR_ALEXA_LIMIT,
    'warning',
    `Alexa loses devices above about ${ALEXA_LIMIT} on one bridge, and Hearth alone shows ${endpoints}.`,
    'If you use Alexa, leave some out under Settings, Matter, or with "hearth matter remove".',
  );
  add(
    facts.breaksLights,
    'warning',
    `On Homebridge ${homebridge}, dimming over Matter fails and colour lights do not survive a restart.`,
    'Update Homebridge to 2.4.0 or later.',
  );
  add(
    withoutColor.length > 0,
    'warning',
    `A colour command could stop Homebridge ${homebridge}, so these only dim: ${withoutColor.join(', ')}.`,
    'Update Hearth, or use Homebridge 2.4.0.',
  );
  add(withoutEnergy.length > 0, 'ok', `Homebridge 2.4.0 would add power and energy for ${withoutEnergy.join(', ')}.`);
  add(
    facts.homeKit,
    'ok',
    'Give the Matter code to Alexa, Google Home or SmartThings only: Apple Home would show every device twice.',
  );
  return findings;
}
