import type { MqttAccessory } from '../accessories/accessory.ts';
import type { Collection } from '../accessories/collection.ts';
import { Refusal } from '../accessories/refusal.ts';
import type { MqttService } from '../accessories/service.ts';
import { show } from '../broker/payload.ts';

/** Any JSON object: each handler checks the keys that it reads, in the order that flows are used to. */
export type Request = Record<string, unknown>;

export type Reply = Record<string, unknown>;

export interface Handling {
  accessories: Collection;
  /** Ms since 1970. */
  now: () => number;
  retained: boolean;
}

/** Returns nothing for a silent success, and throws a `Refusal` to refuse. */
export type Handler = (request: Request, handling: Handling) => Reply | undefined;

export function acknowledge(message: string): Reply {
  return { ack: true, message };
}

export function refuse(message: string): never {
  throw new Refusal(message);
}

export function required(request: Request, key: string): unknown {
  return request[key] === undefined ? refuse(`${key} undefined.`) : request[key];
}

/** A name such as "12" is also found by the number, which is what many flows make of it. */
function asName(value: unknown): string {
  return typeof value === 'string' ? value : typeof value === 'number' ? String(value) : '';
}

export function findAccessory(accessories: Collection, name: unknown): MqttAccessory | undefined {
  return accessories.get(asName(name));
}

export function findService(accessory: MqttAccessory, name: unknown): MqttService | undefined {
  return name === '' || asName(name) ? accessory.services.get(asName(name)) : undefined;
}

/** The two texts mean the same; which one a topic uses is part of the API. */
export function accessoryOf({ name }: Request, accessories: Collection, or: 'undefined' | 'not found'): MqttAccessory {
  return findAccessory(accessories, name) ?? refuse(`accessory '${show(name)}' ${or}.`);
}

export function serviceOf(request: Request, accessory: MqttAccessory): MqttService {
  const name = required(request, 'service_name');
  return (
    findService(accessory, name) ?? refuse(`accessory '${accessory.name}', service_name '${show(name)}' undefined.`)
  );
}
