import type { Device } from '../../devices/device.ts';
import type { Timer } from '../../support/clock.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import { Retries } from '../../transports/bluetooth/retries.ts';
import type { Route } from '../../transports/mesh/node.ts';
import type { Member } from './member.ts';

/** Long enough for a slider to come to rest, and for a lost link to be gone at both ends. */
export const CHECK_SOON_MS = 1000;

export interface ChecksOptions {
  scope: Scope;
  radio: Radio;
  member: Member;
  device: Device;
  pollMs: number;
  /** Runs before each check connects. */
  prepare: () => Promise<void>;
  /** The light has answered a check. If this rejects, the next check comes soon. */
  onAnswer: (route: Route) => Promise<void>;
}

/** Keeps track of whether one light is there, and says why when it is not. */
export class Checks {
  private readonly options: ChecksOptions;
  private readonly retries: Retries;
  private next?: Timer;
  private started = false;
  private checking = false;

  constructor(options: ChecksOptions) {
    const { scope, radio, pollMs } = options;
    this.options = options;
    this.retries = new Retries(scope.clock, { firstMs: 2000, maxMs: Math.max(pollMs, 60_000) });
    scope.onClose(radio.onStatus(({ state }) => state === 'ready' && this.checkIn(0)));
  }

  /** Checks on the light now and from time to time. */
  start(): void {
    this.started = true;
    this.retries.reset();
    this.checkIn(0);
  }

  soon(): void {
    this.checkIn(CHECK_SOON_MS);
  }

  reached({ proxy, node }: Route): void {
    const { device } = this.options;
    this.retries.reset();
    device.signal = proxy.node === node ? `${proxy.bearer.link.rssi} dBm` : 'through another light';
    device.markAvailable();
  }

  /** Takes a failure for what it says about the light, and returns it in words for the user. */
  failed(error: unknown): HearthError {
    const { scope, radio, member, device } = this.options;
    const { presence, record } = member;
    const code = error instanceof HearthError ? error.code : 'internal';
    const rebind = `run "hearth rebind ${record.id}"`;
    let reason = messageOf(error);
    if (code === 'not-found' && presence !== 'member') {
      if (presence === 'moved') reason = `Another app has taken it over; factory-reset it, then ${rebind}.`;
      else reason = `${record.bound ? 'It was factory-reset' : 'Its provisioning was cut short'}; ${rebind}.`;
    } else if (!record.bound && !reason.includes('rebind')) reason += ` Hearth keeps trying, or ${rebind}.`;
    if (code !== 'stopped' && !scope.closed) {
      device.markUnavailable(reason, { quiet: radio.status.state === 'unavailable' });
      this.checkIn(this.retries.next());
    }
    return new HearthError(code === 'not-found' ? 'unreachable' : code, reason, { cause: error });
  }

  private checkIn(ms: number): void {
    if (!this.started || this.checking) return;
    this.next?.cancel();
    this.next = this.options.scope.after(ms, () => this.check());
  }

  private async check(): Promise<void> {
    const { scope, member, device, pollMs, prepare, onAnswer } = this.options;
    this.checking = true;
    try {
      await prepare();
      const route = await member.deliver(() => Promise.resolve(true), { signal: scope.signal, background: true });
      this.reached(route);
      const pause = await onAnswer(route).then(
        () => pollMs,
        () => CHECK_SOON_MS,
      );
      this.checking = false;
      this.checkIn(pause);
    } catch (error) {
      this.checking = false;
      if (codeOf(error) !== 'conflict') return void this.failed(error);
      // It was heard, but the adapter is full of links that are in use. A command would make room.
      device.markAvailable();
      this.checkIn(pollMs);
    }
  }
}
