import type { Bridge } from '../harness/bridge.ts';

/** One share of the simulated home. */
export interface Exhibit {
  /** Keys for Hearth's config block. */
  config?: Record<string, unknown>;
  /** For the Homebridge process. */
  env?: Record<string, string>;
  nodeArgs?: string[];
  /** Runs before Homebridge starts, when its config is known. */
  prepare?: (bridge: Bridge) => Promise<void>;
  /** Runs once Homebridge is up, after the exhibits before it. */
  furnish?: (bridge: Bridge) => Promise<void>;
  /** Arguments of `hearth` that are worth trying. */
  commands?: string[];
  stop?: () => Promise<void>;
}
