import { HearthError } from '../../support/errors.ts';
import { Refusal, UnaddressedRefusal } from '../accessories/refusal.ts';
import { readJson } from '../broker/payload.ts';
import type { Message } from '../broker/session.ts';
import type { Handler, Handling, Reply, Request } from './request.ts';
import { getAccessories, getValue, setReachability, setValue } from './state.ts';
import { addAccessory, addService, removeAccessory, removeService, setInformation } from './structure.ts';

/** By the topic after `<prefix>/to/`. */
export const HANDLERS = new Map<string, Handler>([
  ['add', addAccessory],
  ['add/accessory', addAccessory],
  ['add/service', addService],
  ['add/services', addService],
  ['remove', removeAccessory],
  ['remove/accessory', removeAccessory],
  ['remove/service', removeService],
  ['set', setValue],
  ['set/reachability', setReachability],
  ['set/reachable', setReachability],
  ['set/accessoryinformation', setInformation],
  ['set/information', setInformation],
  ['get', getAccessories],
  ['get/characteristic', getValue],
]);

export interface Answer {
  /** The request's `name`, whatever it is. */
  name: unknown;
  reply: Reply;
}

/** Carries out one request. Returns nothing where the API is silent. */
export function answer(message: Message, verb: string, handling: Handling): Answer | undefined {
  let request: Request = {};
  let reply: Reply | undefined;
  let addressed = true;
  try {
    request = readRequest(message.payload);
    if ('subtype' in request) throw new UnaddressedRefusal("Please replace 'subtype' by 'service_name'");
    const handler = HANDLERS.get(verb);
    if (!handler) throw new UnaddressedRefusal(`topic '${message.topic}' unknown.`);
    reply = handler(request, handling);
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof HearthError)) throw error;
    reply = { ack: false, message: error.message };
    addressed = !(error instanceof UnaddressedRefusal);
  }
  if (!reply) return undefined;
  const { name, request_id = 0 } = request;
  return { name: addressed ? name : undefined, reply: { ...reply, request_id } };
}

function readRequest(payload: Buffer): Request {
  if (payload.length === 0) throw new Refusal('topic or payload invalid');
  const json = readJson(payload);
  if (typeof json !== 'object' || json === null) throw new Refusal('invalid JSON format');
  return Array.isArray(json) ? {} : (json as Request);
}
