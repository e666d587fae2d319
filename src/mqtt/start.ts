import * as z from 'zod';
import type { Config } from '../config/schema.ts';
import { method, type Methods } from '../control/method.ts';
import { ActionRunner, type RuleServices } from '../devices/actions.ts';
import { mqtt } from './config.ts';
import type { MqttApi, MqttStatus, MqttTestResult } from './api.ts';
import { Collection } from './accessories/collection.ts';
import { originalServes } from './accessories/takeover.ts';
import { FlowTopics, requestFilter } from './flows/flow-topics.ts';
import { serveApi } from './flows/server.ts';
import { BrokerLink } from './broker/link.ts';
import { tryConnection } from './broker/try-connection.ts';
import { type Actions, serveCommands } from './devices/commands.ts';
import { DevicePublisher } from './devices/publisher.ts';
import { ModelDevices } from './model/model-devices.ts';
import { HearthError } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { readForgivingly } from '../support/forgiving.ts';
import type { Scope } from '../support/scope.ts';
import { comparable, truncate } from '../support/text.ts';
import type { ModuleContext, Started } from '../host/module.ts';

const CHECK = 'MQTT';

export interface StartedMqtt extends Started {
  /** Returns whether the message was sent. It is neither retained nor kept for later. */
  publish(topic: string, payload: string): boolean;
}

export function start({ config, api, accessories: cache, storage, registry, scope, use }: ModuleContext): StartedMqtt {
  const settings = config.mqtt;
  const link = new BrokerLink(scope);
  const topics = new FlowTopics(link, settings);
  const accessories = new Collection({ api, cache, storage, scope, flows: topics });

  const conflicts: Finding[] = [];
  const conflict = (message: string, remedy: string): void => {
    conflicts.push({ check: CHECK, status: 'problem', message, remedy });
    scope.log.error(`${message} ${remedy}`);
  };

  if (settings.url !== undefined && originalServes(api, settings.topic_prefix, accessories.size > 0)) {
    conflict(
      'homebridge-mqtt is set up for the same topics, so Hearth leaves them to it.',
      'Remove its block from config.json to move over, or give Hearth another "topic_prefix".',
    );
  } else {
    serveApi({ scope, link, topics, accessories, prefix: settings.topic_prefix });
  }

  let publisher: DevicePublisher | undefined;
  if (settings.publish_devices && prefixesOverlap(settings)) {
    conflict(
      'Hearth\'s devices are not on the broker, because "devices_prefix" lies within "topic_prefix".',
      'Change "devices_prefix".',
    );
  } else if (settings.publish_devices) {
    const options = { scope, registry, link, prefix: settings.devices_prefix, qos: settings.qos };
    publisher = new DevicePublisher(options);
    const runner = new ActionRunner(async () => (await use('effects')).effects);
    const runScene: Actions['runScene'] = async (scene, cause) => (await use('rules')).runScene(scene, cause);
    const switchFor: RuleServices['switchFor'] = async (...args) => (await use('rules')).switchFor(...args);
    const perform: Actions['perform'] = (device, action, cause) =>
      runner.performAsAsked(device, action, cause, { runScene, switchFor });
    serveCommands({ ...options, actions: { perform, runScene } });
  }

  link.start(settings, publisher?.will);
  // The link must have started first, or the devices would be marked as having no broker.
  new ModelDevices({ scope, registry, accessories, link });
  if (link.status.state === 'off' && accessories.size > 0) scope.log.warn(Object.values(NO_BROKER).join(' '));

  const methods: Methods<MqttApi> = {
    'mqtt.status': method(z.object({}), () => statusOf(link, accessories)),
    'mqtt.test': method(z.object({ settings: z.record(z.string(), z.unknown()) }), (params, { signal }) =>
      test(scope, params.settings, signal),
    ),
    'mqtt.remove': method(z.object({ name: z.string() }), async ({ name }) => {
      await remove(accessories, name);
      return statusOf(link, accessories);
    }),
  };
  return {
    methods,
    check: () => [...checkLink(link, accessories.size), ...conflicts],
    publish: (topic, payload) => link.publish(topic, payload, { qos: settings.qos, retain: false }),
  };
}

function prefixesOverlap({ topic_prefix, devices_prefix }: Config['mqtt']): boolean {
  return `${devices_prefix}/`.startsWith(`${topic_prefix}/`);
}

const NO_BROKER = {
  message: 'Accessories that were added over MQTT do not respond, because no broker is configured.',
  remedy: 'Set "mqtt.url", or remove them with "hearth mqtt remove NAME".',
};

function checkLink({ status, label = '' }: BrokerLink, accessories: number): Finding[] {
  switch (status.state) {
    case 'off':
      return accessories === 0 ? [] : [{ check: CHECK, status: 'warning', ...NO_BROKER }];
    case 'connecting':
      return [
        { check: CHECK, status: 'warning', message: `Still connecting to ${label}.`, remedy: 'Ask again in 10 s.' },
      ];
    case 'connected':
      return [
        { check: CHECK, status: 'ok', message: `Connected to ${label}; accessories added over MQTT: ${accessories}.` },
      ];
    case 'down': {
      const remedy = 'Hearth keeps trying. After a change to config.json, restart Homebridge.';
      return [{ check: CHECK, status: 'problem', message: status.problem, remedy }];
    }
  }
}

function statusOf({ status, label }: BrokerLink, accessories: Collection): MqttStatus {
  return {
    state: status.state,
    broker: label,
    problem: status.state === 'down' ? status.problem : undefined,
    accessories: accessories.all().map(({ name, reachable, services }) => ({
      name,
      reachable,
      services: [...services.values()].map((service) => ({ name: service.name, type: service.type })),
    })),
  };
}

async function test(parent: Scope, block: Record<string, unknown>, signal: AbortSignal): Promise<MqttTestResult> {
  const { value: settings, problems } = readForgivingly(mqtt, block);
  const problem = problems.find(({ kind }) => kind === 'invalid');
  if (problem || !settings) {
    return { ok: false, message: `"${problem?.path ?? 'mqtt'}" ${problem?.message ?? 'is not valid'}.` };
  }
  const scope = parent.child();
  signal.addEventListener('abort', () => void scope.close(), { signal: scope.signal });
  try {
    return await tryConnection(scope, settings, requestFilter(settings.topic_prefix));
  } finally {
    await scope.close();
  }
}

async function remove(accessories: Collection, name: string): Promise<void> {
  const alike = accessories.all().filter((each) => comparable(each.name) === comparable(name));
  const accessory = accessories.get(name) ?? (alike.length === 1 ? alike[0] : undefined);
  if (!accessory) {
    throw new HearthError(
      'not-found',
      `No MQTT accessory is called "${truncate(name, 80)}"; "hearth mqtt status" lists them.`,
    );
  }
  accessories.remove(accessory);
  await accessories.saving;
}
