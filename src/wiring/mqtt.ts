import type { Part, PartContext } from './part.ts';

export type MqttPart = Part;

export function start(_context: PartContext): MqttPart {
  return {};
}
