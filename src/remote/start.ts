import { readFile } from 'node:fs/promises';
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { remoteMethods, type RemoteStatus } from './api.ts';
import { RemoteServer } from './server.ts';
import { RemoteToken } from './token.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { builtFile } from '../support/package-info.ts';
import type { ModuleContext, Started } from '../host/module.ts';

/** A busy port is tried again: during a restart, the old Homebridge may still hold it. */
const LISTEN_AGAIN_MS = 30_000;

export async function start(
  context: Pick<ModuleContext, 'config' | 'scope' | 'storage' | 'dispatch'>,
): Promise<Started> {
  const { scope, storage, dispatch } = context;
  const { enabled, port, host } = context.config.remote;
  if (!enabled) {
    const revoke = (): Promise<void> =>
      Promise.reject(new HearthError('unsupported', 'The web remote is off; turn it on under Settings.'));
    return { methods: remoteMethods({ status: () => ({ state: 'off' }), revoke }) };
  }

  const token = await RemoteToken.open(storage);
  const server = new RemoteServer({
    scope,
    dispatch,
    token,
    html: await readFile(builtFile('remote/index.html'), 'utf8'),
  });
  let failure: Required<Pick<Finding, 'message' | 'remedy'>> | undefined;
  const listen = async (): Promise<void> => {
    try {
      await server.listen(port, host);
      failure = undefined;
      scope.log.info(`The web remote is on port ${port}; its link is on the settings page.`);
    } catch (error) {
      const first = !failure;
      failure = explain(error, port);
      if (first) scope.log.error(`${failure.message} ${failure.remedy}`);
      scope.after(LISTEN_AGAIN_MS, listen);
    }
  };
  await listen();

  const status = (): RemoteStatus =>
    failure
      ? { state: 'failed', problem: `${failure.message} ${failure.remedy}` }
      : { state: 'on', port, token: token.value, ...reachableAt(host) };
  const revoke = async (): Promise<void> => {
    await token.replace();
    server.disconnectAll();
  };
  const check = 'Web remote';
  return {
    methods: remoteMethods({ status, revoke }),
    check: () => [
      failure ? { check, status: 'problem', ...failure } : { check, status: 'ok', message: `It is on port ${port}.` },
    ],
  };
}

function explain(error: unknown, port: number): { message: string; remedy: string } {
  const code = codeOf(error);
  const why = code === 'EADDRINUSE' ? 'another program has it' : (code ?? messageOf(error));
  const key = code === 'EADDRINUSE' || code === 'EACCES' ? 'port' : 'host';
  return { message: `The web remote cannot use port ${port} (${why}).`, remedy: `Choose another "remote.${key}".` };
}

function reachableAt(host?: string): { hosts: string[]; everywhere: boolean } {
  if (host !== undefined && host !== '0.0.0.0' && host !== '::') {
    return { hosts: [isIPv6(host) ? `[${host}]` : host], everywhere: false };
  }
  const own = Object.values(networkInterfaces()).flatMap((addresses = []) => addresses);
  return {
    hosts: own.filter(({ family, internal }) => family === 'IPv4' && !internal).map(({ address }) => address),
    everywhere: true,
  };
}
