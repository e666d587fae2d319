import * as z from 'zod';
import type { Finding } from '../../support/finding.ts';
import { method, type Methods, type NoParams } from '../method.ts';

export interface SystemStatus {
  version: string;
  homebridge: string;
  node: string;
  platform: string;
  /** ISO 8601, UTC. */
  startedAt: string;
  /** The parts that are loaded. */
  parts: string[];
  memory: { rssBytes: number; heapBytes: number };
  /** How many timers, sockets and so on the process holds, by type. */
  resources: Record<string, number>;
}

export interface SystemApi {
  'system.status': { params: NoParams; result: SystemStatus };
  'system.doctor': { params: NoParams; result: Finding[] };
}

export function systemMethods(system: { status(): SystemStatus; doctor(): Promise<Finding[]> }): Methods<SystemApi> {
  return {
    'system.status': method(z.object({}), () => system.status()),
    'system.doctor': method(z.object({}), () => system.doctor()),
  };
}
