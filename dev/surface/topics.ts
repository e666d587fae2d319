import { eventually } from '../harness/wait.ts';
import type { Seen } from '../simulators/mqtt/flow.ts';
import { type Facts, leaves, merge, shapeOf } from './facts.ts';
import { type Home, PATIENCE_MS } from './home.ts';

const LAMP = 'wemo-220B559A674F31';
const service = (name: string, label = name): Record<string, string> => ({
  name,
  service_name: label,
  service: 'Switch',
});
const value = { name: 'Flow', service_name: 'Flow', characteristic: 'On' };

/** In order. `Flow` stays, with two services. */
const REQUESTS: [string, Record<string, unknown>][] = [
  ['add', service('Flow')],
  ['add/accessory', service('Second')],
  ['add', service('Third')],
  ['add/service', service('Flow', 'Extra')],
  ['add/services', service('Flow', 'Spare')],
  // A `set` that works gets no reply, so this one names a service that is not there.
  ['set', { ...value, service_name: 'Missing', value: true }],
  ['set/reachability', { name: 'Flow', reachable: true }],
  ['set/reachable', { name: 'Flow', reachable: true }],
  ['set/accessoryinformation', { name: 'Flow', manufacturer: 'Maker' }],
  ['set/information', { name: 'Flow', model: 'Model' }],
  ['get', { name: 'Flow' }],
  ['get/characteristic', value],
  ['remove/service', { name: 'Flow', service_name: 'Spare' }],
  ['remove', { name: 'Second' }],
  ['remove/accessory', { name: 'Third' }],
];

function payloadFacts({ text }: Seen): Facts {
  return /^[[{]/.test(text) ? shapeOf(JSON.parse(text)) : leaves(['text']);
}

const replyFacts = (reply: Record<string, unknown> = {}): Facts => ({
  ...leaves([reply.ack === false ? 'refused' : 'obeyed']),
  ...shapeOf(reply),
});

/** The topics that Hearth obeys, each with its reply, and those that it publishes. */
export async function topicFacts({ bridge, flow }: Home): Promise<Facts> {
  const heard = (topic: string, fits: (seen: Seen) => boolean = () => true): Promise<Seen> =>
    eventually(() => {
      const seen = flow.seen.findLast((each) => each.topic === topic && fits(each));
      if (!seen) throw new Error(`Nothing was published on ${topic}.`);
      return seen;
    }, PATIENCE_MS / 3);
  const facts: Facts[] = [];
  await heard('homebridge/from/connected');
  for (const [verb, request] of REQUESTS) {
    facts.push({ [`homebridge/to/${verb}`]: replyFacts(await flow.request(verb, request)) });
  }

  flow.send('set', { ...value, value: true });
  const read = await flow.request('get/characteristic', value);
  facts.push({ 'homebridge/to/set': leaves([`then get/characteristic gives ${JSON.stringify(read)}`]) });

  await bridge.control.call('rules.captureScene', { name: 'Lamp', devices: [LAMP] });
  for (const [topic, command] of Object.entries({ [`hearth/${LAMP}/set`]: 'on', 'hearth/scene/run': 'Lamp' })) {
    flow.publish(topic, command);
    const { payload } = await heard('hearth/response', (seen) => seen.payload?.topic === topic);
    facts.push({ [topic]: replyFacts(payload) });
  }

  const controller = await bridge.controller();
  const on = await eventually(() => controller.find('Flow', 'On', 'Flow'));
  await controller.read(on);
  await controller.write({ [on]: false, [await controller.find('Flow', 'Identify')]: true });
  const published = [
    ...['connected', 'get', 'set', 'identify'].map((topic) => `homebridge/from/${topic}`),
    ...['status', 'devices', 'response', `${LAMP}/state`, `${LAMP}/availability`].map((topic) => `hearth/${topic}`),
  ];
  flow.send('get', { name: 'Flow' });
  for (const topic of [...published, 'homebridge/from/response']) {
    await heard(topic);
    facts.push({ [topic]: merge(flow.seen.filter((seen) => seen.topic === topic).map(payloadFacts)) });
  }
  return merge(facts);
}
