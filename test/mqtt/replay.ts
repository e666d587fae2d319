import { expect } from '@jest/globals';
import { BRIDGE_PIN, Bridge } from '../../dev/harness/bridge.ts';
import type { Controller } from '../../dev/harness/controller.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';
import { corrected } from './corrections.ts';

const INFORMATION = ['Manufacturer', 'Model', 'SerialNumber', 'FirmwareRevision'];

/** Takes out what may differ between two runs: the time in a default serial number, and the order of lists. */
function settled(value: unknown) {
  const text = JSON.stringify(value ?? null).replace(/added \d{4}-\d\d-\d\dT\d\d:\d\d/g, 'added TIME');
  return JSON.parse(text, (key, each) => {
    if (key === 'took_ms') return undefined;
    return ['perms', 'characteristics'].includes(key) && Array.isArray(each) ? each.toSorted() : each;
  });
}

async function list(controller: Controller, only?: string) {
  const accessories = (await controller.accessories()).filter(({ name }) => [undefined, name].includes(only));
  return Object.fromEntries(
    accessories.map(({ name, services }) => {
      const information = services.find(({ type }) => type === 'AccessoryInformation')!;
      const others = services
        .filter((service) => service !== information)
        .map(({ type, characteristics: { Name, ...rest } }) => [
          Name!.value,
          { type, characteristics: Object.keys(rest) },
        ]);
      const values = INFORMATION.map((key) => [key, information.characteristics[key]!.value]);
      return [name, { information: Object.fromEntries(values), services: Object.fromEntries(others) }];
    }),
  );
}

/**
 * Plays one recorded scenario to real Homebridge, and compares each step's messages and result with the recording.
 * Only an MQTT 5 broker can show whether a message was published as retained.
 */
export async function replay(scenario: any, broker: { url: string; mqtt5: boolean }) {
  const port = new URL(broker.url).port;
  const mqtt = { platform: 'mqtt', name: 'mqtt', ...scenario.config, port };
  const flow = await Flow.connect(broker.url, { prefix: mqtt.topic_prefix, protocolVersion: broker.mqtt5 ? 5 : 4 });
  const bridge = await Bridge.create({ config: { mqtt }, homebridgeArgs: ['-I'] });
  let controller: Controller;

  /** Listing accessories reads every characteristic, which the recording leaves out. */
  async function quietly<T>(look: () => Promise<T>) {
    const result = await look();
    await flow.drain();
    return result;
  }
  const find = (name: string, { characteristic, service_name }: any) =>
    quietly(() => controller.find(name, characteristic, service_name));

  /** On a connection of its own, so that writes can overlap. Resolves once Homebridge has taken the value. */
  async function startWrite(name: string, id: string, { service_name, characteristic, value }: any) {
    const [aid, iid] = id.split('.').map(Number);
    const done = fetch(`http://127.0.0.1:${bridge.port}/characteristics`, {
      method: 'PUT',
      headers: { Authorization: BRIDGE_PIN },
      body: JSON.stringify({ characteristics: [{ aid, iid, value }] }),
    }).then(async (response) => ({
      status: response.status === 204 ? 0 : ((await response.json()) as any).characteristics[0].status,
    }));
    await eventually(async () => {
      expect(await flow.request('get/characteristic', { name, service_name, characteristic })).toMatchObject({ value });
    });
    return { done };
  }

  async function perform(step: any) {
    switch (step.do) {
      case 'start':
      case 'restart':
        await bridge.restart();
        controller = await bridge.controller();
        await eventually(() => expect(flow.seen).not.toEqual([]));
        return undefined;
      case 'publish':
        return flow.publish(step.topic, step.text ?? JSON.stringify(step.payload));
      case 'homekit_list':
        return quietly(() => list(controller, step.name));
      case 'homekit_get':
        return controller.read(await find(step.name, step));
      case 'homekit_set':
        return { status: await controller.write({ [await find(step.name, step)]: step.value }) };
      case 'homekit_identify':
        return { status: await controller.write({ [await find(step.name, { characteristic: 'Identify' })]: true }) };
      case 'homekit_burst': {
        const ids = [];
        for (const write of step.writes) ids.push(await find(step.name, write));
        const writes = [];
        for (const [index, id] of ids.entries()) writes.push(await startWrite(step.name, id, step.writes[index]));
        return Promise.all(writes.map(({ done }) => done));
      }
      default:
        throw new Error(`Unknown step ${step.do}.`);
    }
  }

  async function check(step: any) {
    const result = await perform(step);
    const observed = (await flow.drain()).map(({ topic, payload, text, qos, retain }) => ({
      topic,
      ...(payload ? { payload } : { text }),
      qos: qos || undefined,
      retain: retain || undefined,
    }));
    const expected = step.observed.map((each: any) => (broker.mqtt5 ? each : { ...each, retain: undefined }));
    expect(settled({ step: step.n, observed, result })).toEqual(
      settled({ step: step.n, observed: expected, result: step.result }),
    );
  }

  try {
    for (const step of corrected(scenario)) {
      // A busy machine can hold a burst's writes further apart than the debounce. It can be played again.
      await (step.do === 'homekit_burst' ? eventually(() => check(step)) : check(step));
    }
    expect(bridge.log).not.toMatch(/Unexpected error|This plugin (threw|generated)|is ignored/);
  } finally {
    await flow.close();
    await bridge.dispose();
  }
}
