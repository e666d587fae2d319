import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { Registry } from '../../devices/registry.ts';
import { decodeText } from '../../support/decode-text.ts';
import { HearthError, messageOf } from '../../support/errors.ts';
import { isRecord } from '../../support/forgiving.ts';
import type { Scope } from '../../support/scope.ts';
import { comparable } from '../../support/text.ts';
import type { BrokerLink } from '../broker/link.ts';
import { readJson } from '../broker/payload.ts';
import type { Message } from '../broker/session.ts';

/** Commands that devices have yet to answer. */
export const MAX_UNDER_WAY = 500;

const CAUSE: Cause = { source: 'mqtt' };

/** The actions that rules have. */
export interface Actions {
  perform(device: Device, action: unknown, cause: Cause): Promise<void>;
  runScene(idOrName: string, cause: Cause): Promise<void>;
}

export interface CommandOptions {
  scope: Scope;
  registry: Registry;
  link: BrokerLink;
  prefix: string;
  qos: number;
  actions: Actions;
}

/** Obeys `<prefix>/<device>/set` and `<prefix>/scene/run`, and answers each on `<prefix>/response`. */
export function serveCommands({ scope, registry, link, prefix, qos, actions }: CommandOptions): void {
  let underWay = 0;

  async function carryOut({ topic, retained }: Message, action: unknown): Promise<void> {
    if (retained) throw new HearthError('refused', 'A retained command would run at every start; turn retain off.');
    if (underWay > MAX_UNDER_WAY) {
      throw new HearthError('too-large', `${MAX_UNDER_WAY} commands are still under way; send them more slowly.`);
    }
    const [target = '', verb] = topic.slice(prefix.length + 1).split('/');
    if (verb === 'set') return actions.perform(registry.find(target), action, CAUSE);
    return actions.runScene(sceneIn(action), CAUSE);
  }

  async function handle(message: Message): Promise<void> {
    // An empty payload only clears a retained message.
    if (message.payload.length === 0) return;
    const response: Record<string, unknown> = { ack: true, topic: message.topic, request_id: 0 };
    underWay++;
    try {
      let action = readJson(message.payload) ?? bareText(message.payload);
      if (isRecord(action)) ({ request_id: response.request_id = 0, ...action } = action);
      await carryOut(message, action);
    } catch (error) {
      Object.assign(response, { ack: false, message: messageOf(error) });
    }
    underWay--;
    link.publish(`${prefix}/response`, JSON.stringify(response), { qos, retain: false });
  }

  for (const topic of ['+/set', 'scene/run']) {
    link.subscribe(`${prefix}/${topic}`, (message) => scope.run(() => handle(message)));
  }
}

/** The payload is a scene's name, or a scene action. */
function sceneIn(payload: unknown): string {
  const { scene, type = 'scene', ...others } = isRecord(payload) ? payload : { scene: payload };
  if (typeof scene !== 'string' && typeof scene !== 'number') {
    throw new HearthError('invalid', 'The payload must be the name of a scene.');
  }
  if (typeof type !== 'string' || comparable(type) !== 'scene' || Object.keys(others).length > 0) {
    throw new HearthError('invalid', 'A scene runs as it was saved; send nothing but "scene" and "request_id".');
  }
  return String(scene);
}

function bareText(payload: Buffer): string {
  const text = decodeText(payload).trim();
  if (text.startsWith('{')) {
    throw new HearthError('invalid', 'The payload is not valid JSON; check its quotes and commas.');
  }
  return text;
}
