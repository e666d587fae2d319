import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { type Action, DAYS, type TriggerEvent } from '../../src/rules/types.ts';
import { eventually } from '../harness/wait.ts';
import { historyOf, WEMO_AGREES_WITHIN_MS } from './checks.ts';
import type { Dice } from './dice.ts';
import type { Home } from './home.ts';
import type { Tally } from './tally.ts';

/** A rule calls its webhook ten times a minute at most. */
const RING_EVERY_MS = 7000;
/** A message that comes later than this is put down to no ring. */
const ARRIVES_WITHIN_MS = 40_000;
const RING_MESSAGES = ['webhook ring', 'publish ring'];
const TOPIC = 'fault-run/';

/** Receives the rules' webhooks and MQTT messages. One ring of the bell brings one of each at most, and in a calm one. */
export class MessageLedger {
  private readonly home: Home;
  private readonly tally: Tally;
  private readonly server: Server;
  /** The messages that have come, such as `webhook ring`. */
  private readonly received = new Set<string>();
  /** For each message, the times of the rings that have not brought it. */
  private readonly owed = new Map(RING_MESSAGES.map((message) => [message, [] as number[]]));
  private rings = 0;
  private rungAt = -Infinity;
  private inCalm = false;

  constructor(home: Home, tally: Tally, dice: Dice) {
    this.home = home;
    this.tally = tally;
    this.server = createServer((request, response) => {
      this.receive(`webhook ${request.url?.slice(1) ?? ''}`);
      // Each of these tempts a caller to try again.
      const answer = this.inCalm ? 200 : dice.pick([200, 500, 'drop', 'silence'] as const);
      if (answer === 'drop') request.socket.destroy();
      else if (answer !== 'silence') response.writeHead(answer).end();
    }).unref();
  }

  async install(): Promise<void> {
    const { bridge, ruled, mqtt } = this.home;
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    const { port } = this.server.address() as AddressInfo;
    mqtt.flow.client.on('message', (topic) => {
      if (topic.startsWith(TOPIC)) this.receive(`publish ${topic.slice(TOPIC.length)}`);
    });
    await mqtt.flow.client.subscribeAsync(`${TOPIC}#`);
    const webhook = (what: string): Action => ({ type: 'webhook', url: `http://127.0.0.1:${port}/${what}` });
    const publish = (what: string): Action => ({ type: 'publish', topic: TOPIC + what, payload: what });
    const triggers: [{ name: string }, TriggerEvent, Action][] = [
      [ruled.bell, 'on-or-off', webhook('ring')],
      [ruled.bell, 'on-or-off', publish('ring')],
      [ruled.freezer, 'offline', webhook('offline')],
      [ruled.freezer, 'online', publish('online')],
    ];
    for (const [{ name: source }, event, action] of triggers) {
      const common = { name: `${source} ${event} ${action.type}`, enabled: true, days: [...DAYS], targets: [] };
      await bridge.control.call('rules.save', {
        rule: { ...common, type: 'trigger', source: { name: source }, event, action },
      });
    }
  }

  /** Unless it has just been rung. */
  async ring(): Promise<void> {
    if (performance.now() - this.rungAt < RING_EVERY_MS) return;
    this.rungAt = performance.now();
    this.tally.note(`Ring ${++this.rings}`);
    for (const [message, rings] of this.owed) {
      this.received.delete(message);
      rings.push(this.rungAt);
    }
    await this.home.ruled.bell.press();
  }

  async proveRing(): Promise<void> {
    await delay(Math.max(0, this.rungAt + RING_EVERY_MS + 10 - performance.now()));
    this.inCalm = true;
    await this.ring();
    await Promise.all(RING_MESSAGES.map((message) => this.expect(message, 'Bell')));
    this.inCalm = false;
  }

  /** The freezer goes away and returns. Commands make Hearth notice sooner than its polls would. */
  async proveAbsence(): Promise<void> {
    const { bridge, ruled } = this.home;
    const { freezer } = ruled;
    const command = (): Promise<unknown> =>
      bridge.control.call('devices.set', { device: freezer.name, state: { on: true } });
    const prod = (): Promise<unknown> => command().catch(() => delay(500));
    await eventually(command, WEMO_AGREES_WITHIN_MS);
    this.received.delete('webhook offline');
    await freezer.stop();
    await this.expect('webhook offline', freezer.name, prod);
    this.received.delete('publish online');
    await freezer.start();
    await this.expect('publish online', freezer.name, prod);
  }

  private receive(message: string): void {
    this.received.add(message);
    this.tally.note(`Received ${message}`);
    this.tally.count(`messages: ${message}`);
    const rings = this.owed.get(message)?.filter((at) => performance.now() - at < ARRIVES_WITHIN_MS);
    if (!rings) return;
    if (rings.length === 0) this.tally.fail(`"${message}" came more often than the bell rang.`);
    this.owed.set(message, rings.slice(1));
  }

  private async expect(message: string, source: string, prod?: () => Promise<unknown>): Promise<void> {
    await eventually(async () => {
      if (!this.received.has(message)) await prod?.();
      if (!this.received.has(message)) throw new Error('Not yet.');
    }, WEMO_AGREES_WITHIN_MS).catch(async () =>
      this.tally.fail(`"${message}" did not come in a calm.\n${await historyOf(this.home.bridge, source)}`),
    );
  }
}
