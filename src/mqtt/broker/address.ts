import { unescape } from 'node:querystring';
import { HearthError } from '../../support/errors.ts';
import { parseHostAddress } from '../../support/host-address.ts';

/** The part of the `mqtt` block that says how to reach the broker. */
export interface BrokerSettings {
  url?: string;
  port?: number;
  username?: string;
  password?: string;
  ca?: string;
  cert?: string;
  key?: string;
  client_id?: string;
}

const USUAL_PORTS = { mqtt: 1883, tcp: 1883, mqtts: 8883, ssl: 8883, tls: 8883, ws: 80, wss: 443, 'mqtt+unix': 0 };

export interface BrokerAddress {
  protocol: keyof typeof USUAL_PORTS;
  host: string;
  port: number;
  path?: string;
  username?: string;
  password?: string;
  clientId?: string;
  /** The only form that may be shown: a URL's user part and query can hold secrets. */
  label: string;
}

/** The user part runs to the last @, because people paste passwords with @, / and # in them unescaped. */
const URL_PARTS = /^(?:([a-z+]+):\/\/)?(?:([^:]*)(?::(.*))?@)?(.*)$/is;

export function brokerAddress(settings: BrokerSettings): BrokerAddress {
  if (settings.url === undefined) throw invalid('is missing');
  const [, scheme = 'mqtt', user, password, rest = ''] = URL_PARTS.exec(settings.url) ?? [];
  const protocol = scheme.toLowerCase() as BrokerAddress['protocol'];
  if (!Object.hasOwn(USUAL_PORTS, protocol)) throw invalid('must start with mqtt://, mqtts://, ws:// or wss://');

  // The scheme is replaced, because URL drops a port that is the default of a scheme that it knows.
  const url = URL.parse(`mqtt://${rest}`);
  const local = protocol === 'mqtt+unix';
  const hostname = parseHostAddress(unescape(url?.hostname ?? ''))?.host ?? url?.hostname ?? '';
  // The WebSocket library quotes a URL that it cannot parse in its error, secrets included.
  if (!url || (!local && !URL.canParse(`ws://${hostname}`))) throw invalid('is not an address');
  const port = settings.port ?? (Number(url.port) || USUAL_PORTS[protocol]);
  return {
    protocol,
    host: hostname.replace(/^\[|\]$/g, ''),
    port,
    path: url.pathname + url.search || undefined,
    username: user === undefined ? settings.username : unescape(user),
    password: password === undefined ? settings.password : unescape(password),
    clientId: url.searchParams.get('clientId') ?? settings.client_id,
    label: `${protocol}://${local ? url.pathname : `${hostname}:${port}`}`,
  };
}

function invalid(fault: string): HearthError {
  return new HearthError('invalid', `The broker's "url" ${fault}; write it like mqtt://192.0.2.10:1883.`);
}
