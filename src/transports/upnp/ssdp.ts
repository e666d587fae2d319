import type { ChildProcess } from 'node:child_process';
import { networkInterfaces } from 'node:os';
import type { Timer } from '../../support/clock.ts';
import { withDeadline } from '../../support/deadline.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { parseHostAddress } from '../../support/host-address.ts';
import type { Scope } from '../../support/scope.ts';
import { startProcess } from '../../support/start-process.ts';
import type { Endpoint } from './http.ts';
import type { RawAnswer, SearchMessage, SearchRequest } from './ssdp-messages.ts';

export interface SsdpAnswer {
  udn: string;
  endpoint: Endpoint;
}

export interface Searcher {
  /** The addresses that a search would go out from. None means that the network is not up. */
  addresses(): string[];
  /** Run one search at a time. Resolves when the search is over. */
  search(target: string, onAnswer: (answer: SsdpAnswer) => void): Promise<void>;
  /** Keeps the search process alive for `ms`, because another search will follow. */
  keepReady(ms: number): void;
}

/** Devices answer within 3 s of a search. */
const LISTEN_MS = 4000;
/** A small computer that is still booting takes long to start a process. */
const DEADLINE_MS = LISTEN_MS + 15_000;

/** Searches through a helper process, which ends with its search unless another is due soon. */
export class SsdpSearcher implements Searcher {
  private readonly scope: Scope;
  private readonly listenMs: number;
  private helper?: ChildProcess;
  private ending?: Timer;

  constructor(scope: Scope, listenMs = LISTEN_MS) {
    this.scope = scope;
    this.listenMs = listenMs;
    scope.onClose(() => this.end());
  }

  addresses(): string[] {
    try {
      const all = Object.values(networkInterfaces()).flatMap((addresses) => addresses ?? []);
      return all.filter(({ family, internal }) => family === 'IPv4' && !internal).map(({ address }) => address);
    } catch {
      // Some sandboxes forbid the listing.
      return [];
    }
  }

  async search(target: string, onAnswer: (answer: SsdpAnswer) => void): Promise<void> {
    const { clock, signal } = this.scope;
    this.ending?.cancel();
    try {
      await withDeadline({ clock, signal, ms: DEADLINE_MS, message: 'it did not finish' }, () =>
        this.ask({ target, ms: this.listenMs }, onAnswer),
      );
      this.keepReady(0);
    } catch (cause) {
      this.end();
      throw new HearthError('unreachable', `The search of the network failed (${messageOf(cause)}).`, { cause });
    }
  }

  keepReady(ms: number): void {
    this.ending?.cancel();
    this.ending = this.scope.after(ms, () => this.end());
  }

  private ask(request: SearchRequest, onAnswer: (answer: SsdpAnswer) => void): Promise<void> {
    const helper = this.helper?.connected ? this.helper : startProcess('transports/upnp/ssdp-process.js');
    this.helper = helper;
    return new Promise((resolve, reject) => {
      for (const event of ['message', 'exit', 'error']) helper.removeAllListeners(event);
      helper.on('error', reject);
      helper.on('exit', () => reject(new Error('its process ended')));
      helper.on('message', (message: SearchMessage) => {
        if ('failed' in message) return reject(new Error(message.failed));
        if ('done' in message) return resolve();
        const answer = checkAnswer(message.answer, request.target);
        if (answer) this.scope.run(() => onAnswer(answer));
      });
      helper.send(request);
    });
  }

  private end(): void {
    this.helper?.kill('SIGKILL');
    this.helper = undefined;
  }
}

/** An answer counts only if it names the target that we searched for, and points to the host that sent it. */
export function checkAnswer({ sender, st, usn, location }: RawAnswer, target: string): SsdpAnswer | undefined {
  // A UDN can hold single colons.
  const [udn] = usn?.trim().split('::') ?? [];
  const { host, port = 80 } = parseHostAddress(location ?? '') ?? {};
  const isOurs = st?.trim().toLowerCase() === target.toLowerCase();
  return isOurs && udn && host === sender ? { udn, endpoint: { host, port } } : undefined;
}
