import { Bridge } from '../harness/bridge.ts';
import { freePort } from '../harness/ports.ts';
import { eventually } from '../harness/wait.ts';
import { Flow } from '../simulators/mqtt/flow.ts';
import { findProgram, Mosquitto } from '../simulators/mqtt/mosquitto.ts';
import { type Benchmark, median } from './measure.ts';

const ACCESSORIES = 140;
const SETS = 100_000;
const ROUNDS = 5;

const names = Array.from({ length: ACCESSORIES }, (_, index) => `lamp ${index}`);

async function timeAdds(flow: Flow): Promise<number> {
  const started = performance.now();
  const replies = await Promise.all(
    names.map((name) => flow.request('add', { name, service: 'Lightbulb', Brightness: 'default' })),
  );
  const took = performance.now() - started;
  if (!replies.every(({ ack }) => ack === true)) throw new Error('An accessory was refused.');
  return took;
}

/** A QoS 0 PUBLISH packet of under 128 bytes. Made in advance, so that the sender's own work is not what is measured. */
function packet(topic: string, payload: string): Buffer {
  const body = Buffer.from(topic + payload);
  return Buffer.concat([Buffer.from([0x30, body.length + 2, 0, topic.length]), body]);
}

/** Each message changes a value, so each reaches HAP and the device model. */
async function timeSets(flow: Flow): Promise<number> {
  const sets = Array.from({ length: SETS }, (_, index) => ({
    name: names[index % ACCESSORIES],
    characteristic: 'Brightness',
    value: 1 + (Math.floor(index / ACCESSORIES) % 100),
  }));
  const burst = Buffer.concat(sets.map((set) => packet('homebridge/to/set', JSON.stringify(set))));
  const last = sets.at(-1);
  const started = performance.now();
  flow.client.stream.write(burst);
  const { value } = await flow.request('get/characteristic', { ...last, service_name: last?.name });
  const seconds = (performance.now() - started) / 1000;
  if (value !== last?.value || flow.seen.length > 0) throw new Error('A value was lost or refused.');
  return SETS / seconds;
}

/** Each round has a new Homebridge, so nothing is warm that would be cold for a user. */
async function round(url: string): Promise<{ addMs: number; setsPerSecond: number }> {
  const flow = await Flow.connect(url);
  const bridge = await Bridge.start({ config: { mqtt: { url } } });
  try {
    await eventually(() => {
      if (!flow.seen.pop()) throw new Error('Hearth is not on the broker.');
    });
    const addMs = await timeAdds(flow);
    // HAP raises events only for accessories that a controller has been given ids for.
    await (await bridge.controller()).accessories();
    await flow.drain();
    return { addMs, setsPerSecond: await timeSets(flow) };
  } finally {
    await flow.close();
    await bridge.dispose();
  }
}

export const run: Benchmark = async (report) => {
  if (!findProgram('mosquitto')) return console.log('  Skipped: mosquitto is not installed.');
  const broker = await Mosquitto.start({ port: await freePort() });
  const rounds = [];
  try {
    for (let count = 0; count < ROUNDS; count++) rounds.push(await round(broker.url));
  } finally {
    await broker.stop();
  }
  report({
    name: `${ACCESSORIES} adds sent at once, until all are on disk and acknowledged`,
    value: median(rounds.map(({ addMs }) => addMs)),
    unit: 'ms',
    atMost: 350,
  });
  report({
    name: 'to/set through Mosquitto, each a change',
    value: median(rounds.map(({ setsPerSecond }) => setsPerSecond)),
    unit: 'a second',
    atLeast: 40_000,
  });
};
