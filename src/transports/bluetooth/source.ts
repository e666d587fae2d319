import type { ConnectOptions, Link, Radio } from './radio.ts';
import type { Sighting } from './sightings.ts';

/** One way to reach devices: the adapter, or a proxy. Each has its own slots and its own queue of connects. */
export interface Source extends Pick<Radio, 'status' | 'onStatus' | 'listen'> {
  readonly name: string;
  /** If not, it hears only during a `listen`, so having no sighting of a device says nothing about its range. */
  readonly alwaysListens: boolean;
  readonly usage: { links: number; maxLinks: number };
  /** Starts it if it is idle. */
  wake(): void;
  /** Tries again if it has failed, and resolves once `status` has the outcome. */
  check(signal: AbortSignal): Promise<void>;
  lastHeard(address: string): Sighting | undefined;
  connect(address: string, options: ConnectOptions): Promise<Link>;
}
