import { codeOf, HearthError, messageOf } from '../../support/errors.ts';

/** CONNACK return codes of MQTT 3.1.1. */
const REFUSALS: Record<number, string> = {
  1: 'The broker does not speak MQTT 3.1.1; use a broker that does.',
  2: 'The broker refused the client id; change "client_id".',
  4: 'The broker refused the user name or password; check "username" and "password".',
  5: 'The broker refused the login; check "username" and "password".',
};

const CAUSES: [code: RegExp, explanation: string][] = [
  [/^(ECONNREFUSED|ENOENT)$/, 'Nothing is listening there; start the broker, or check "url" and "port".'],
  [/^(ENOTFOUND|EAI_)/, 'That name is not known on this network; check "url".'],
  [/^(EHOSTUNREACH|ENETUNREACH|ETIMEDOUT)$/, 'That computer cannot be reached; check the network and "url".'],
  [/ALTNAME/, 'The broker\'s certificate is for another name; use that name in "url".'],
  [/^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/, "The certificate is not valid today; renew it, or set this computer's clock."],
  [/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/, 'The certificate is not trusted; name its authority\'s file in "ca".'],
  [/ALERT.*(CERTIFICATE|UNKNOWN_CA)/, 'The broker wants a client certificate that it trusts; check "cert" and "key".'],
  [/^(ERR_SSL|EPROTO$)/, 'The TLS handshake failed; check that this port is meant for TLS.'],
];

/** Why a connection failed or ended, and what to do about it. */
export function explainFailure(error: unknown): string {
  if (error instanceof HearthError) return error.message;
  const code: unknown = (error as { code?: unknown } | undefined)?.code;
  const known =
    typeof code === 'number' ? REFUSALS[code] : CAUSES.find(([pattern]) => pattern.test(codeOf(error) ?? ''))?.[1];
  const detail = error === undefined ? '' : ` (${messageOf(error)})`;
  return known ?? `The connection was closed${detail}; check the broker's log, and that "url" has the right protocol.`;
}
