import type { ChildProcess } from 'node:child_process';
import { networkInterfaces } from 'node:os';
import { withDeadline } from '../../support/deadline.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { startProcess } from '../../support/start-process.ts';
import { checkAnswer, type SsdpAnswer } from './ssdp-answer.ts';
import { SsdpListener, type SsdpNotice } from './ssdp-listener.ts';
import type { SearchMessage, SearchRequest } from './ssdp-messages.ts';

export interface Searcher {
  /** The addresses that a search would go out from. None means that the network is not up. */
  addresses(): string[];
  /** Run one search at a time. Resolves when the search is over. */
  search(target: string, onAnswer: (answer: SsdpAnswer) => void): Promise<void>;
  /** Hears announcements on the present addresses, in place of any earlier listening. */
  listen(onNotice: (notice: SsdpNotice) => void): void;
}

/** Devices answer within 3 s of a search. */
const LISTEN_MS = 4000;
/** A small computer that is still booting takes long to start a process. */
const DEADLINE_MS = LISTEN_MS + 15_000;

/** Searches through a helper process, which ends with its search. */
export class SsdpSearcher implements Searcher {
  private readonly scope: Scope;
  private readonly listenMs: number;
  private readonly listener: SsdpListener;
  private helper?: ChildProcess;

  constructor(scope: Scope, listenMs = LISTEN_MS) {
    this.scope = scope;
    this.listenMs = listenMs;
    this.listener = new SsdpListener(scope);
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
    try {
      await withDeadline({ clock, signal, ms: DEADLINE_MS, message: 'it did not finish' }, () =>
        this.ask({ target, ms: this.listenMs }, onAnswer),
      );
    } catch (cause) {
      throw new HearthError('unreachable', `The search of the network failed (${messageOf(cause)}).`, { cause });
    } finally {
      this.end();
    }
  }

  listen(onNotice: (notice: SsdpNotice) => void): void {
    this.listener.listen(this.addresses(), onNotice);
  }

  private ask(request: SearchRequest, onAnswer: (answer: SsdpAnswer) => void): Promise<void> {
    const helper = startProcess('transports/upnp/ssdp-process.js');
    this.helper = helper;
    return new Promise((resolve, reject) => {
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
