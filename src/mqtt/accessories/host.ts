import type { Scope } from '../../support/scope.ts';
import type { Catalogue } from './catalogue.ts';
import type { Slot } from './slot.ts';

/** How accessories send messages to their flows. */
export interface Flows {
  /** False once the broker is known to be away. */
  readonly online: boolean;
  /** Publishes on `from/<topic>`, and returns whether it was sent. */
  tell(topic: 'get' | 'set' | 'identify', message: { name: string } & Record<string, unknown>): boolean;
}

/** `retained` is a flow's old message, which the broker repeats at each connection. */
export type Origin = 'flow' | 'retained' | 'homekit' | 'hearth';

/** What all MQTT accessories share. */
export interface AccessoryHost {
  scope: Scope;
  catalogue: Catalogue;
  flows: Flows;
  onValue(slot: Slot, origin: Origin): void;
  /** A write from Home could not be passed to the flow. */
  onFailedWrite(slot: Slot): void;
}
