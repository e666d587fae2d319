import type { Device } from '../../devices/device.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import { Retries } from '../../transports/bluetooth/retries.ts';
import { Poller } from '../../bluetooth/poller.ts';
import type { Route } from '../../transports/mesh/node.ts';
import type { GodoxNode } from './godox-node.ts';

/** Long enough for a slider to come to rest, and for a lost link to be gone at both ends. */
export const POLL_SOON_MS = 1000;

export interface LightPollerOptions {
  scope: Scope;
  radio: Radio;
  godoxNode: GodoxNode;
  device: Device;
  pollMs: number;
  /** Runs before each poll connects. */
  prepare: () => Promise<void>;
  /** The light has answered a poll. If this rejects, the next poll comes soon. */
  onAnswer: (route: Route) => Promise<void>;
}

/** Tracks whether one light is reachable, and gives the reason when it is not. */
export class LightPoller {
  private readonly options: LightPollerOptions;
  private readonly retries: Retries;
  private readonly longestPauseMs: number;
  /** Undefined while the light is being provisioned. */
  private poller?: Poller;

  constructor(options: LightPollerOptions) {
    const { scope, pollMs } = options;
    this.options = options;
    this.longestPauseMs = Math.max(pollMs, 60_000);
    this.retries = new Retries(scope.clock, { firstMs: 2000, maxMs: this.longestPauseMs });
  }

  /** Polls the light now, and then regularly. */
  start(): void {
    const { scope, radio, device } = this.options;
    this.poller ??= new Poller({ scope, radio, device, poll: () => this.poll() });
    this.retries.reset();
    this.poller.pollIn(0);
  }

  soon(): void {
    this.poller?.pollIn(POLL_SOON_MS);
  }

  reached({ proxy, node }: Route): void {
    const { device } = this.options;
    this.retries.reset();
    device.signal = proxy.node === node ? `${proxy.bearer.link.rssi} dBm` : 'through another light';
    device.markAvailable();
  }

  /** Updates the light's availability after a failure, and returns the error in words for the user. */
  failed(error: unknown): HearthError {
    const { scope, radio, godoxNode, device } = this.options;
    const { presence, record } = godoxNode;
    const code = error instanceof HearthError ? error.code : 'internal';
    const rebind = `run "hearth rebind ${record.id}"`;
    let reason = messageOf(error);
    if (code === 'not-found' && presence !== 'member') {
      if (presence === 'moved') reason = `Another app has taken it over; factory-reset it, then ${rebind}.`;
      else if (record.bound) reason = `The light was factory-reset; ${rebind}.`;
      else reason = `The light's provisioning was cut short; ${rebind}.`;
    } else if (!record.bound && !reason.includes('rebind')) reason += ` Hearth keeps trying, or ${rebind}.`;
    if (code !== 'stopped' && !scope.closed) {
      device.markUnavailable(reason, { quiet: radio.status.state === 'unavailable' });
      this.poller?.pollIn(this.retries.next());
    }
    return new HearthError(code === 'not-found' ? 'unreachable' : code, reason, { cause: error });
  }

  /** Resolves with the longest pause until the next poll. */
  private async poll(): Promise<number> {
    const { scope, godoxNode, device, pollMs, prepare, onAnswer } = this.options;
    try {
      await prepare();
      const route = await godoxNode.reach({ signal: scope.signal, background: true });
      this.reached(route);
      return await onAnswer(route).then(
        () => pollMs,
        () => POLL_SOON_MS,
      );
    } catch (error) {
      // The poll shared its key binding with a command that was withdrawn.
      if (codeOf(error) === 'stopped') return POLL_SOON_MS;
      if (codeOf(error) !== 'conflict') {
        this.failed(error);
        return this.longestPauseMs;
      }
      // The light was heard, but the adapter is full of links that are in use. A command would make room.
      device.markAvailable();
      return pollMs;
    }
  }
}
