import { setTimeout as delay } from 'node:timers/promises';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { configSchema } from '../../src/config/schema.ts';
import { start } from '../../src/mqtt/start.ts';
import { afterThisTest, testHome } from '../support/home.ts';
import { hapInProcess } from './callers.ts';
import type { Subject } from './subject.ts';

/** A flow answers no command, so it can neither lose an answer, nor be slow, nor refuse. */
export const mqttSwitch: Subject = {
  name: 'an MQTT switch',
  faults: [],
  async start() {
    const broker = await Broker.start();
    afterThisTest(() => broker.stop());
    let flow = await Flow.connect(broker.url);
    afterThisTest(() => flow.close());
    const clock = new ManualClock();
    const home = testHome({ clock });
    const { api, cache } = hapInProcess(home);
    start({ ...home, api, accessories: cache, config: configSchema.parse({ mqtt: { url: broker.url } }) } as any);
    await eventually(() => {
      if (!home.log.lines.some((line) => line.includes('Connected'))) throw new Error('Not connected yet.');
    });
    let reply: unknown;
    void flow
      .request('add', { name: 'Subject', service_name: 'Subject', service: 'Switch' })
      .then((got) => (reply = got));
    while (!reply) await Promise.all([clock.advance(50), delay(5)]);
    const device = home.registry.find('Subject');

    let asked = 0;
    async function pass(ms: number) {
      await clock.advance(ms);
      if (!device.available) return;
      const seen = await flow.drain();
      asked += seen.filter(({ topic, payload }) => topic.endsWith('/set') && payload?.value === true).length;
    }

    return {
      home,
      device,
      accessory: cache.all()[0],
      pass,
      asked: () => asked,
      obeyed: () => asked > 0,
      async leave() {
        await flow.close();
        await broker.stop();
        while (device.available) await delay(5);
      },
      async comeBack() {
        await broker.start();
        flow = await Flow.connect(broker.url);
        while (!device.available) await Promise.all([clock.advance(250), delay(5)]);
      },
    };
  },
};
