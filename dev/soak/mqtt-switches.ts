import { eventually } from '../harness/wait.ts';
import type { Flow } from '../simulators/mqtt/flow.ts';
import type { Subject } from './home.ts';

/** Switches behind a flow that obeys `from/set` and, as flows do, says all their states again on a reconnect. */
export class MqttSwitches {
  readonly flow: Flow;
  readonly states = new Map<string, boolean>();

  constructor(flow: Flow) {
    this.flow = flow;
    flow.client.on('connect', () => this.announceAll());
    flow.client.on('message', (topic, bytes) => {
      if (topic.endsWith('/from/connected')) this.announceAll();
      if (!topic.endsWith('/from/set')) return;
      const { name, value } = JSON.parse(bytes.toString()) as { name: string; value: boolean };
      this.turn(name, value);
    });
  }

  /** Hearth must know those that are `inherited` already. */
  async add(names: string[], inherited: string[]): Promise<Subject[]> {
    await eventually(() => {
      if (!this.flow.seen.some(({ topic }) => topic.endsWith('/connected'))) {
        throw new Error('Hearth is not connected.');
      }
    });
    const added = names.filter((name) => !inherited.includes(name));
    await Promise.all(added.map((name) => this.flow.request('add', { name, service: 'Switch' })));
    for (const name of names) this.turn(name, false);
    return names.map((name) => ({ name, isOn: () => this.states.get(name) === true }));
  }

  turn(name: string, on: boolean): void {
    this.states.set(name, on);
    if (this.flow.client.connected) this.flow.send('set', { name, characteristic: 'On', value: on });
  }

  private announceAll(): void {
    for (const [name, on] of this.states) this.turn(name, on);
  }
}
