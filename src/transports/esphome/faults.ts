import { HearthError } from '../../support/errors.ts';

const FIND_KEY = 'Copy "api: encryption: key" from its ESPHome configuration into its "key".';
const CHECK_ADDRESS = 'Check its power, its network and its address.';

/** Each cause completes a sentence that begins with the proxy. */
const FAULTS = {
  'bad-key': ['has a "key" that is not 44 characters of base64', FIND_KEY],
  'wrong-key': ['refused the key', FIND_KEY],
  'needs-key': ['needs an encryption key', FIND_KEY],
  'has-no-key': [
    'does not use encryption, though Hearth has a key for it',
    'Remove its "key", or set that key in its ESPHome configuration.',
  ],
  'hung-up-on-key': [
    'hung up when it was offered encryption',
    'If its ESPHome configuration has no key, remove its "key"; otherwise restart it.',
  ],
  password: ['asks for an API password', 'Replace the password with an encryption key in its ESPHome configuration.'],
  'no-proxy': [
    'runs ESPHome without a Bluetooth proxy that Hearth can use',
    'Add "bluetooth_proxy:" with "active: true" to its configuration, and install a current ESPHome.',
  ],
  duplicate: ['is listed twice, under two addresses', 'Remove one of them from "bluetooth.proxies".'],
  garbled: ["sent something that is not ESPHome's protocol", 'Check its address and port, which is usually 6053.'],
  unreachable: ['cannot be reached', CHECK_ADDRESS],
  silent: ['does not answer', CHECK_ADDRESS],
  'hung-up': ['closed the connection', 'If that goes on, look at its log in ESPHome.'],
} as const;

export type Fault = keyof typeof FAULTS;

/** Why a connection to a proxy failed or ended. It never quotes a key, or anything that the proxy sent. */
export class ProxyError extends HearthError {
  readonly fault: Fault;
  readonly problem: string;
  readonly remedy: string;

  constructor(fault: Fault, host: string, detail?: string) {
    const [cause, remedy] = FAULTS[fault];
    const problem = `The Bluetooth proxy ${host} ${cause}${detail === undefined ? '' : ` (${detail})`}.`;
    super('unreachable', `${problem} ${remedy}`);
    this.fault = fault;
    this.problem = problem;
    this.remedy = remedy;
  }
}

export function onlyListens(host: string): { message: string; remedy: string } {
  return {
    message: `The Bluetooth proxy ${host} only listens, and cannot connect to devices.`,
    remedy: 'Set "active: true" under "bluetooth_proxy:" in its ESPHome configuration.',
  };
}

export function hearsNothing(host: string): { message: string; remedy: string } {
  return {
    message: `The Bluetooth proxy ${host} answers but reports nothing, so another program, such as Home Assistant, may have it.`,
    remedy: 'A proxy serves one program: disable it in the other, then restart the proxy.',
  };
}
