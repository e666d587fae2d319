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
  /** What was assumed of a mistaken address, for the log. */
  notice?: string;
}

/** The user part runs to the last @, because people paste passwords with @, / and # in them unescaped. */
const WITH_ANY_LOGIN = /^(?:([^:]*)(?::(.*))?@)?(.*)$/s;
/** A well-formed address with a path or a query, in which a later @ is no end of a login. */
const WITH_PATH = /^(?:([^:/?]*)(?::([^/?]*))?@)?((?:[^:/?@]*|\[[\d:a-f]+\])(?::\d+)?[/?].*)$/is;

export function brokerAddress(settings: BrokerSettings): BrokerAddress {
  if (settings.url === undefined) throw invalid('is missing');
  const [, typed = 'mqtt', target = ''] = /^(?:([a-z][a-z\d+.-]*):\/\/)?(.*)$/is.exec(settings.url.trim()) ?? [];
  const scheme = typed.toLowerCase();
  const isKnown = Object.hasOwn(USUAL_PORTS, scheme);
  // homebridge-mqtt takes any unknown scheme for plain MQTT, but one that promises encryption must not lose it.
  if (!isKnown && /s(?![a-z])|ssl|tls/.test(scheme)) {
    throw invalid('must start with mqtts:// or wss:// to be encrypted');
  }
  const protocol = (isKnown ? scheme : 'mqtt') as BrokerAddress['protocol'];
  const expectsPath = protocol.startsWith('ws') || protocol === 'mqtt+unix' || /\?\w+=|^[^:]*[/?]/.test(target);
  const [, user, password, rest = ''] =
    (expectsPath ? WITH_PATH.exec(target) : null) ?? WITH_ANY_LOGIN.exec(target) ?? [];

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
    notice: isKnown ? undefined : `The broker's "url" starts with ${scheme}://, which is taken as mqtt://.`,
    label: `${protocol}://${local ? url.pathname : `${hostname}:${port}`}`,
  };
}

function invalid(fault: string): HearthError {
  return new HearthError('invalid', `The broker's "url" ${fault}; write it like mqtt://192.0.2.10:1883.`);
}
