import { randomBytes } from 'node:crypto';
import type { Scope } from '../../support/scope.ts';
import { brokerAddress, type BrokerSettings } from './address.ts';
import { explainFailure } from './explain-failure.ts';
import { Session } from './session.ts';

/** Logs in, subscribes and leaves, without publishing or obeying anything. */
export async function tryConnection(
  scope: Scope,
  settings: BrokerSettings,
  filter: string,
): Promise<{ ok: boolean; message: string }> {
  let where = '';
  try {
    const address = brokerAddress(settings);
    where = `Cannot connect to ${address.label}. `;
    // With the configured id itself, the broker would close the running connection.
    const clientId = address.clientId && `${address.clientId}-${randomBytes(2).toString('hex')}`;
    const session = await Session.open(scope, { address: { ...address, clientId }, tls: settings, filters: [filter] });
    session.close();
    return { ok: true, message: `Connected to ${address.label}.` };
  } catch (error) {
    return { ok: false, message: where + explainFailure(error) };
  }
}
