import { eventually } from '../harness/wait.ts';
import { Broker } from '../simulators/mqtt/broker.ts';
import { Flow } from '../simulators/mqtt/flow.ts';
import type { Exhibit } from './exhibit.ts';

const READING_EVERY_MS = 20_000;
const SENSOR = 'Greenhouse Sensor';

/** A broker, and a flow that adds a sensor and keeps it busy. Hearth's own devices are on the broker too. */
export async function start(): Promise<Exhibit> {
  const broker = await Broker.start();
  const flow = await Flow.connect(broker.url);
  let timer: NodeJS.Timeout | undefined;
  let readings = 0;

  const set = (service: string, characteristic: string, value: unknown): void =>
    flow.send('set', { name: SENSOR, service_name: service, characteristic, value });
  const measure = (): void => {
    set('Temperature', 'CurrentTemperature', 21 + 3 * Math.sin(readings / 10));
    set('Motion', 'MotionDetected', ++readings % 3 === 0);
  };

  return {
    config: { mqtt: { url: broker.url, publish_devices: true } },
    commands: ['mqtt status'],
    async furnish() {
      await eventually(() => {
        if (!flow.seen.some(({ topic }) => topic.endsWith('/connected'))) {
          throw new Error('Hearth is not on the broker.');
        }
      });
      await flow.request('add', { name: SENSOR, service_name: 'Temperature', service: 'TemperatureSensor' });
      await flow.request('add/service', { name: SENSOR, service_name: 'Motion', service: 'MotionSensor' });
      measure();
      timer = setInterval(measure, READING_EVERY_MS);
    },
    async stop() {
      clearInterval(timer);
      await flow.close();
      await broker.stop();
    },
  };
}
