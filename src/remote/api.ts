import * as z from 'zod';
import { method, type Methods, type NoParams } from '../control/method.ts';

export type RemoteStatus =
  | { state: 'off' }
  | { state: 'failed'; problem: string }
  /** The page is at `http://<one of hosts>:<port>/?token=<token>`. `everywhere`: any other name of this computer works too. */
  | { state: 'on'; hosts: string[]; everywhere: boolean; port: number; token: string };

/** For the settings page. The remote itself cannot call these. */
export interface RemoteApi {
  'remote.status': { params: NoParams; result: RemoteStatus };
  /** Replaces the token, which locks out every phone that has the old one. */
  'remote.revoke': { params: NoParams; result: RemoteStatus };
}

export function remoteMethods(remote: { status(): RemoteStatus; revoke(): Promise<void> }): Methods<RemoteApi> {
  return {
    'remote.status': method(z.object({}), () => remote.status()),
    'remote.revoke': method(z.object({}), async () => {
      await remote.revoke();
      return remote.status();
    }),
  };
}
