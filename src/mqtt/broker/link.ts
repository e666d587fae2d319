import { Backoff } from '../../support/backoff.ts';
import { sleep } from '../../support/deadline.ts';
import { Emitter, type Unsubscribe } from '../../support/emitter.ts';
import { messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { MAX_TRACED_LENGTH } from '../../support/trace.ts';
import { logUnexpected } from '../../support/unexpected.ts';
import { type BrokerAddress, brokerAddress, type BrokerSettings } from './address.ts';
import { explainFailure } from './explain-failure.ts';
import { type Delivery, type Message, Session, type SessionOptions } from './session.ts';

/** Every MQTT accessory is "No Response" until the next attempt, so the pauses stay short. */
const RETRY = { firstMs: 1000, maxMs: 15_000 };
/** A connection that ends sooner does not reset the backoff. */
const STEADY_MS = 60_000;
/** After this many short connections in a row, the log says so once and then waits for a steady one. */
const FLAPS_TO_LOG = 3;

export type LinkStatus =
  { state: 'off' | 'down'; problem: string } | { state: 'connecting' | 'connected'; problem?: undefined };

/** Keeps one connection to the broker up, for as long as its scope lasts. */
export class BrokerLink {
  /** The broker's address without secrets. */
  label?: string;
  status: LinkStatus = { state: 'off', problem: 'No MQTT broker is configured.' };
  private readonly scope: Scope;
  private readonly changes: Emitter<LinkStatus>;
  private readonly subscriptions: { filter: string; root: string; handle: (message: Message) => void }[] = [];
  private session?: Session;
  private flaps = 0;
  private toldOfBacklog = false;

  constructor(scope: Scope) {
    this.scope = scope;
    this.changes = new Emitter(scope.log);
    scope.onClose(() => this.session?.close());
  }

  onChange(listener: (status: LinkStatus) => void): Unsubscribe {
    return this.changes.on(listener);
  }

  /** Call it before `start`. Messages are told apart by the filter's start, up to its first wildcard. */
  subscribe(filter: string, handle: (message: Message) => void): void {
    this.subscriptions.push({ filter, root: filter.replace(/\/[+#].*/, '/'), handle });
    this.subscriptions.sort((a, b) => b.root.length - a.root.length);
  }

  start(settings: BrokerSettings, will?: SessionOptions['will']): void {
    if (settings.url === undefined) return;
    try {
      const address = brokerAddress(settings);
      this.label = address.label;
      if (address.notice) this.scope.log.info(address.notice);
      this.change({ state: 'connecting' });
      this.scope.run(() => this.stayConnected(address, settings, will));
    } catch (error) {
      this.standDown(messageOf(error));
    }
  }

  /** For a fault that only a change of the config can fix. */
  standDown(problem: string): void {
    this.scope.log.error(problem);
    this.change({ state: 'down', problem });
  }

  /** Returns whether the message was sent. Nothing is kept for later. */
  publish(topic: string, payload: string, delivery: Delivery): boolean {
    if (!this.session) return false;
    const sent = this.session.publish(topic, payload, delivery);
    if (sent) this.scope.trace.sent(topic, payload);
    if (!sent && !this.toldOfBacklog) {
      this.toldOfBacklog = true;
      this.scope.log.warn('The MQTT broker is not taking messages, so some are being dropped.');
    }
    return sent;
  }

  private async stayConnected(
    address: BrokerAddress,
    tls: BrokerSettings,
    will: SessionOptions['will'],
  ): Promise<void> {
    const { scope } = this;
    const backoff = new Backoff(RETRY);
    const options: SessionOptions = {
      address,
      tls,
      will,
      filters: this.subscriptions.map(({ filter }) => filter),
      onLogin: (session) => (this.session = session),
      onMessage: (message) => this.deliver(message),
    };
    for (;;) {
      const problem = await Session.open(scope, options).then(
        async (session) => `Lost the MQTT broker at ${address.label}. ${await this.hold(session, backoff)}`,
        (error: unknown) => `Cannot connect to the MQTT broker at ${address.label}. ${explainFailure(error)}`,
      );
      this.session = undefined;
      if (scope.closed) return;
      if (this.status.state !== 'down') this.logOutage(problem);
      this.change({ state: 'down', problem });
      await sleep(scope.clock, backoff.next(), scope.signal);
    }
  }

  /** Resolves with the reason why the session ended. */
  private async hold(session: Session, backoff: Backoff): Promise<string> {
    const announce = (): void => this.scope.log.info(`Connected to the MQTT broker at ${this.label ?? ''}.`);
    if (this.flaps < FLAPS_TO_LOG) announce();
    this.flaps++;
    this.toldOfBacklog = false;
    const steady = this.scope.after(STEADY_MS, () => {
      if (this.flaps > FLAPS_TO_LOG) announce();
      this.flaps = 0;
      backoff.reset();
    });
    this.change({ state: 'connected' });
    const reason = await session.ended;
    steady.cancel();
    return reason;
  }

  private logOutage(problem: string): void {
    if (this.flaps < FLAPS_TO_LOG) this.scope.log.warn(`${problem} Hearth keeps trying.`);
    if (this.flaps === FLAPS_TO_LOG) {
      this.scope.log.warn(`${problem} It keeps happening; check that no other client uses the same "client_id".`);
    }
  }

  private change(status: LinkStatus): void {
    const changed = status.state !== this.status.state || status.problem !== this.status.problem;
    this.status = status;
    if (changed) this.changes.emit(status);
  }

  private deliver(message: Message): void {
    if (this.scope.closed) return;
    try {
      const { topic, payload } = message;
      // One byte more than is kept, so that a longer payload is marked as cut.
      this.scope.trace.received(topic, payload.toString('utf8', 0, MAX_TRACED_LENGTH + 1));
      // `a/#` matches `a` too.
      this.subscriptions.find(({ root }) => topic.startsWith(root) || `${topic}/` === root)?.handle(message);
    } catch (error) {
      logUnexpected(this.scope.log, error, 'handling an MQTT message');
    }
  }
}
