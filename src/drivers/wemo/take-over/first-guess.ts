import type { Descriptor } from '../../../devices/driver.ts';
import { tidyName } from '../../../devices/preferences.ts';
import type { Arrival } from '../../../move/former-plugin.ts';
import { formatHostAddress, parseHostAddress } from '../../../support/host-address.ts';
import { numberIn, textIn } from '../../../support/loose-values.ts';
import * as facts from '../families/appliance-facts.ts';
import { wemoIdOf, wemoSerialOf } from '../wemo-id.ts';

export type Guess = Pick<Descriptor, 'kind' | 'capabilities'>;

const USUAL_PORT = 49_153;

/** By the start of the model in a UDN. */
const GUESSES: Record<string, Guess> = {
  socket: { kind: 'outlet', capabilities: { power: true } },
  outdoor: { kind: 'outlet', capabilities: { power: true } },
  insight: { kind: 'outlet', capabilities: { power: true, energy: true } },
  lightswitch: { kind: 'switch', capabilities: { power: true } },
  dimmer: { kind: 'light', capabilities: { power: true, brightness: true } },
  sensor: { kind: 'sensor', capabilities: { motion: true } },
  netcamsensor: { kind: 'sensor', capabilities: { motion: true } },
  coffeemaker: { kind: 'coffee', capabilities: { power: true } },
  crockpot: { kind: 'cooker', capabilities: { power: true, modes: facts.COOKER_MODES.names, cookTimer: true } },
  airpurifier: { kind: 'purifier', capabilities: { power: true, modes: facts.PURIFIER_MODES.names, ionizer: true } },
  humidifier: {
    kind: 'humidifier',
    capabilities: { power: true, modes: facts.FAN_MODES.names, humiditySteps: facts.HUMIDITY_STEPS, filter: true },
  },
  heater: {
    kind: 'heater',
    capabilities: { power: true, modes: facts.HEATER_MODES.names, thermostat: facts.THERMOSTAT },
  },
};

export function modelIn(udn: string): string {
  return /^uuid:([a-z]+)/i.exec(udn)?.[1]?.toLowerCase() ?? '';
}

/** What the device will most likely turn out to be. A Maker or an unknown model is a relay. */
export function guessFrom(udn: string): Guess {
  const guess = Object.entries(GUESSES).find(([start]) => modelIn(udn).startsWith(start))?.[1];
  return guess ?? { kind: 'relay', capabilities: { power: true } };
}

/** An address, or the URL of a `setup.xml`, as an entry of `wemo.hosts`. */
export function hostEntry(host: unknown, port?: unknown): string[] {
  const address = parseHostAddress(textIn(host)?.replace(/^https?:\/\/([^/]+).*/i, '$1') ?? '');
  return address ? [formatHostAddress({ ...address, port: address.port ?? portIn(port) })] : [];
}

export interface Sighting {
  name: string;
  udn: string;
  host: unknown;
  port: unknown;
  /** For a bulb or a group, whose `udn` is the Link's. */
  lamp?: { id: string; serial: string };
}

/** The device as it is known until it answers. Without the cached address, one that no search reaches would be lost. */
export function arrivalAt({ name, udn, host, port, lamp }: Sighting, guess: Guess): Arrival & { id: string } {
  const { id, serial } = lamp ?? { id: wemoIdOf(udn), serial: wemoSerialOf(udn) };
  const address = parseHostAddress(textIn(host) ?? '');
  const endpoint = address && { host: address.host, port: portIn(port) ?? USUAL_PORT };
  const info = { manufacturer: 'Belkin', serial, address: endpoint && formatHostAddress(endpoint) };
  return {
    id,
    descriptor: { id, driver: 'wemo', name: tidyName(name), ...guess, info },
    memory: endpoint && { udn, endpoint },
  };
}

function portIn(value: unknown): number | undefined {
  const port = numberIn(value) ?? 0;
  return Number.isInteger(port) && port > 0 && port < 65_536 ? port : undefined;
}
