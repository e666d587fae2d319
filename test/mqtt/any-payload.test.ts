import { Characteristic, Service } from '@homebridge/hap-nodejs';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { HANDLERS } from '../../src/mqtt/flows/answer.ts';
import { createRig, type Rig } from './rig.ts';

let rig: Rig;
beforeAll(async () => {
  rig = await createRig({ topic_type: 'single' });
  await rig.start();
});
afterAll(() => rig.dispose());

const junk = fc.oneof(
  fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
  fc.constantFrom('__proto__', 'constructor', 'on', '', '*_props', { toString: 1, valueOf: 1 }, [{ toString: null }]),
);
/** Mostly plausible, so that requests get past the first check. */
const mostly = (...values: unknown[]) =>
  fc.oneof({ weight: 7, arbitrary: fc.constantFrom(...values) }, { weight: 1, arbitrary: junk });
const number = mostly(-300, -1, 0, 0.5, 1, 7, 100, 1e12, '5', null);
const props = fc.record(
  {
    format: mostly('bool', 'int', 'float', 'string', 'uint8', 'data'),
    perms: mostly(['pr'], ['pw'], ['pr', 'pw', 'ev']),
    minValue: number,
    maxValue: number,
    minStep: number,
    validValues: mostly([0, 1], [5], null),
    validValueRanges: mostly([0, 10], [10, 0]),
  },
  { requiredKeys: [] },
);
const plausible = fc.record(
  {
    name: mostly('one', 'two', 'three', 'a/+/#'),
    service_name: mostly('one', 'two', 'left'),
    service: fc.oneof(mostly('Lightbulb', 'Doorbell', 'Battery'), fc.constantFrom(...Object.keys(Service))),
    characteristic: fc.oneof(mostly('On', 'Brightness', 'Name'), fc.constantFrom(...Object.keys(Characteristic))),
    value: fc.oneof(number, junk),
    reachable: mostly(true, false),
    model: junk,
    firmwarerevision: junk,
    Brightness: fc.oneof(props, junk),
    On: props,
    request_id: junk,
  },
  { requiredKeys: ['name', 'service', 'characteristic', 'value', 'reachable'] },
);
const request = fc.tuple(
  fc.oneof(fc.constantFrom(...HANDLERS.keys(), 'nonsense'), fc.constantFrom('add', 'add/service', 'set')),
  fc.oneof({ weight: 5, arbitrary: plausible }, { weight: 1, arbitrary: junk }),
);

test('any JSON on any topic gets one reply, or the silence of a successful set, and what is left survives a power cut', async () => {
  const { flow, bridge } = rig;
  const outcomes = new Set<string>();
  const marker = { request_id: 'next' };

  const property = fc.asyncProperty(fc.array(request, { minLength: 60, maxLength: 60 }), async (requests) => {
    for (const [verb, payload] of requests) {
      flow.send(verb, JSON.stringify(payload));
      flow.send('get/characteristic', marker);
    }
    const replies = (await flow.drain()).map(({ payload }) => payload!);
    for (const [verb, payload] of requests) {
      const own = replies.splice(0, replies.findIndex(({ request_id }) => request_id === marker.request_id) + 1);
      const [reply, ...more] = own.slice(0, -1);
      const { request_id = 0 } = JSON.parse(JSON.stringify(payload)) ?? {};
      expect(more).toEqual([]);
      if (verb !== 'set' || reply) expect(reply?.request_id).toEqual(request_id);
      outcomes.add(`${verb} ${reply?.ack === false ? 'refused' : 'done'}`);
    }
  });
  await fc.assert(property, { seed: 6, numRuns: 18, endOnFailure: true });

  // The requests went deep enough to matter.
  for (const verb of HANDLERS.keys()) {
    expect([...outcomes]).toEqual(expect.arrayContaining([`${verb} done`, `${verb} refused`]));
  }

  const structure = async () => {
    const all = Object.entries<any>(await flow.request('get', { name: '*_props' }));
    expect(await (await bridge.controller()).accessories()).toHaveLength(all.length);
    expect(bridge.log).not.toMatch(/Unexpected error|Lost the MQTT broker|could not be restored/);
    return Object.fromEntries(
      all.map(([name, { services, properties }]) => [
        name,
        [services, Object.values<any>(properties).map(Object.keys)],
      ]),
    );
  };
  const before = await structure();
  await rig.start();
  expect(await structure()).toEqual(before);
});
