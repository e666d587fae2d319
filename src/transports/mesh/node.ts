import type { Bearer } from './bearer.ts';

export interface MeshNode {
  /** The id of the node's device, for the trace. */
  readonly id: string;
  /** The address of the node's first element. The other elements follow it. */
  readonly address: number;
  readonly elements: number;
  /** Without it the node takes application messages only. */
  readonly deviceKey?: Buffer;
  bluetoothAddress?: string;
  /** The node is known to answer, so silence from it means a fault. */
  answers: boolean;
}

/** A connection to one node, through which the others are reached. */
export interface Proxy {
  readonly bearer: Bearer;
  /** The node at the other end, once that is known. */
  node?: MeshNode;
  /** Monotonic times. */
  readonly openedAt: number;
  heardAt: number;
  /** An authentic beacon came: the link works, and the node is in this network. */
  beaconHeard: boolean;
  /** The source address that its filter was set for. */
  filterSource?: number;
}

export interface SendOptions {
  /** Nothing more is sent once this signal has aborted. */
  signal?: AbortSignal;
  /** No user waits for this message. */
  background?: boolean;
}

export interface Route extends SendOptions {
  proxy: Proxy;
  node: MeshNode;
  /** Runs as each PDU is about to leave. */
  beforeSend?: () => void;
}
