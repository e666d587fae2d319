import { once } from 'node:events';
import * as z from 'zod';
import type { Finding } from '../../support/finding.ts';
import type { SubjectExchanges } from '../../support/trace.ts';
import { method, type Methods, type NoParams } from '../method.ts';

export interface SystemStatus {
  version: string;
  homebridge: string;
  node: string;
  platform: string;
  /** ISO 8601, UTC. */
  startedAt: string;
  /** The modules that have been loaded on demand. */
  parts: string[];
  memory: { rssBytes: number; heapBytes: number };
  /** How many timers, sockets and so on the process holds, by type. */
  resources: Record<string, number>;
}

export interface SystemApi {
  'system.status': { params: NoParams; result: SystemStatus };
  'system.doctor': { params: NoParams; result: Finding[] };
  /** What was last sent to and received from each device, address and topic. */
  'system.exchanges': { params: NoParams; result: SubjectExchanges[] };
  /** A second Hearth keeps this call open for as long as it stands idle. */
  'system.standIdle': { params: { pid: number }; result: null };
}

interface System {
  status(): SystemStatus;
  doctor(): Promise<Finding[]>;
  exchanges(): SubjectExchanges[];
}

export function systemMethods(system: System): Methods<SystemApi> {
  const idle = new Set<{ pid: number }>();
  return {
    'system.status': method(z.object({}), () => system.status()),
    'system.doctor': method(z.object({}), async () => [...(await system.doctor()), ...[...idle].map(idleFinding)]),
    'system.exchanges': method(z.object({}), () => system.exchanges()),
    'system.standIdle': method(z.object({ pid: z.int() }), async (other, { signal }) => {
      idle.add(other);
      if (!signal.aborted) await once(signal, 'abort');
      idle.delete(other);
      return null;
    }),
  };
}

function idleFinding({ pid }: { pid: number }): Finding {
  return {
    check: 'Storage',
    status: 'warning',
    message: `A second Hearth (process ${pid}) stands idle on this storage folder, and its accessories show No Response.`,
    remedy: 'Keep one Hearth block in config.json, and one Homebridge on this storage folder.',
  };
}
