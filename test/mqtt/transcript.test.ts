import { expect, test } from '@jest/globals';
import { freePort } from '../../dev/harness/ports.ts';
import { Broker } from '../../dev/simulators/mqtt/broker.ts';
import { findProgram, Mosquitto } from '../../dev/simulators/mqtt/mosquitto.ts';
import { describeWithRecordings, readRecording } from '../support/recordings.ts';
import { replay } from './replay.ts';

const SCENARIOS = ['lifecycle', 'errors', 'values', 'homekit', 'single'];
const WITHIN_MS = 180_000;

const scenarios = () => readRecording('mqtt/transcript.json').scenarios;

async function play(id: string, broker: Broker | Mosquitto) {
  try {
    const scenario = scenarios().find((each: any) => each.id === id);
    await replay(scenario, { url: broker.url, mqtt5: broker instanceof Mosquitto });
  } finally {
    await broker.stop();
  }
}

describeWithRecordings("homebridge-mqtt's recorded behaviour", () => {
  test('every scenario is played', () => {
    expect(scenarios().map(({ id }: any) => id)).toEqual(SCENARIOS);
  });

  // Side by side, since most of the time goes in waiting for Homebridge to stop.
  const throughMosquitto = findProgram('mosquitto') ? test.concurrent : test.skip;
  for (const id of SCENARIOS) {
    test.concurrent(`${id}, through Aedes`, async () => play(id, await Broker.start()), WITHIN_MS);
    throughMosquitto(
      `${id}, through Mosquitto`,
      async () => play(id, await Mosquitto.start({ port: await freePort() })),
      WITHIN_MS,
    );
  }
});
