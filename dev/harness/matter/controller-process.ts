import { ControllerBehavior, Environment, Logger, ServerNode } from '@matter/main';
import * as clusters from '@matter/main/clusters';
import { ClusterModel, Matter } from '@matter/main/model';
import { Read, type ReadResult, Write } from '@matter/main/protocol';
import { messageOf } from '../../../src/support/errors.ts';
import { Dice } from '../../soak/dice.ts';
import { randomFields } from './random-fields.ts';

// A matter.js controller, which comes with Homebridge. It has a process of its own, since Jest takes minutes to load it.

type Fields = Record<string, unknown>;
type Commands = Partial<Record<string, Partial<Record<string, (fields?: Fields) => Promise<unknown>>>>>;
type Events = Partial<Record<string, Partial<Record<string, { on(listener: () => void): void }>>>>;

export interface Target {
  endpoint: number;
  cluster: string;
}

const [storage = '', port = ''] = process.argv.slice(2);
Logger.level = 'fatal';
Environment.default.vars.set('storage.path', storage);
Environment.default.vars.set('runtime.signals', false);
const node = await ServerNode.create(ServerNode.RootEndpoint.with(ControllerBehavior), {
  id: 'controller',
  network: { port: Number(port) },
  commissioning: { enabled: false },
  controller: { adminFabricLabel: 'test' },
});
await node.start();

let peer: Awaited<ReturnType<typeof node.peers.forDescriptor>>;
const heard: string[] = [];

const lower = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
const upper = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

function modelOf(cluster: string | number): ClusterModel {
  const model = Matter.all(ClusterModel).find(({ id, name }) => id === cluster || lower(name) === cluster);
  if (!model) throw new Error(`Matter has no cluster ${cluster}.`);
  return model;
}

function endpointAt(number: number): { commands: Commands; events: Events; state: Partial<Record<string, Fields>> } {
  const endpoint = [...peer.endpoints].find((each) => each.number === number);
  if (!endpoint) throw new Error(`The controller has not heard of endpoint ${number}.`);
  return endpoint;
}

const methods = {
  async commission({ port, passcode }: { port: number; passcode: number }): Promise<void> {
    peer = await node.peers.forDescriptor({ addresses: [{ type: 'udp', ip: '::1', port }] });
    await peer.commission({ passcode });
  },

  /** From the bridge itself, by endpoint: the subscription's copy is stale after a restart. */
  async read({ endpoint, cluster }: { endpoint?: number; cluster: string }): Promise<Record<number, Fields>> {
    const model = modelOf(cluster);
    const request = Read({ attributes: [{ endpointId: endpoint, clusterId: model.id } as never] });
    const afresh = { ...request, includeKnownVersions: true };
    const values: Record<number, Fields> = {};
    for await (const chunk of peer.interaction.read(afresh) as AsyncIterable<Iterable<ReadResult.Report>>) {
      for (const report of chunk) {
        if (report.kind !== 'attr-value') continue;
        const { name = '' } = model.attributes.find(({ id }) => id === report.path.attributeId) ?? {};
        const { endpointId } = report.path;
        values[endpointId] = { ...values[endpointId], [lower(name)]: report.value };
      }
    }
    return values;
  },

  /** What the subscription has delivered. */
  subscribed: ({ endpoint, cluster }: Target): Fields => ({ ...endpointAt(endpoint).state[cluster] }),

  async invoke({ endpoint, cluster, command, fields }: Target & { command: string; fields?: Fields }): Promise<void> {
    const send = endpointAt(endpoint).commands[cluster]?.[command];
    if (!send) throw new Error(`Endpoint ${endpoint} has no ${cluster}.${command}.`);
    await send(fields);
  },

  async write({ endpoint, cluster, attribute, value }: Target & { attribute: string; value: unknown }): Promise<void> {
    const type: unknown = Reflect.get(clusters, upper(cluster));
    const data = Write.Attribute({ endpoint, cluster: type, attributes: attribute, value } as never);
    const [result] = await peer.interaction.write(Write(data));
    if (result?.status) throw Object.assign(new Error(`Status ${result.status}.`), { code: result.status });
  },

  listen({ endpoint, cluster, events }: Target & { events: string[] }): void {
    for (const event of events) endpointAt(endpoint).events[cluster]?.[event]?.on(() => void heard.push(event));
  },

  heard: (): string[] => heard,

  /** Every command that an endpoint accepts, with random fields, `rounds` times in random order. */
  async randomCommands({
    endpoint,
    seed,
    rounds,
  }: {
    endpoint: number;
    seed: number;
    rounds: number;
  }): Promise<RandomCommand[]> {
    const dice = new Dice(seed);
    const { serverList } = (await methods.read({ endpoint, cluster: 'descriptor' }))[endpoint] as {
      serverList: number[];
    };
    const commands = serverList.map(modelOf).flatMap((model) => {
      const cluster = lower(model.name);
      const accepted = (methods.subscribed({ endpoint, cluster }).acceptedCommandList ?? []) as number[];
      return model.commands
        .filter(({ id, isRequest }) => isRequest && accepted.includes(id))
        .map((command) => ({ cluster, command }));
    });
    return Array.from({ length: rounds }, () => commands)
      .flat()
      .map(({ cluster, command }) => ({
        cluster,
        command: lower(command.name),
        fields: randomFields(command, dice),
        at: dice.below(1e6),
      }))
      .sort((a, b) => a.at - b.at);
  },
};

export interface RandomCommand {
  cluster: string;
  command: string;
  fields?: Fields;
}

export type Methods = typeof methods;
export interface Reply {
  id: number;
  result?: unknown;
  error?: { message: string; code?: unknown };
}

/** Without matter.js's proxies and bigints, which cannot be sent. */
const plain = (value: unknown): unknown =>
  JSON.parse(JSON.stringify(value ?? null, (_, each: unknown) => (typeof each === 'bigint' ? Number(each) : each)));

process.on('message', ({ id, method, params }: { id: number; method: keyof Methods; params: never }) => {
  void new Promise((resolve) => resolve(methods[method](params)))
    .then(
      (result): Reply => ({ id, result: plain(result) }),
      (error: unknown): Reply => ({
        id,
        error: { message: messageOf(error), code: Reflect.get(Object(error), 'code') },
      }),
    )
    .then((reply) => process.send?.(reply));
});
process.on('disconnect', () => process.exit());
process.send?.('ready');
