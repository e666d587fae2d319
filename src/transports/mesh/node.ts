import type { Bearer } from './bearer.ts';

export interface MeshNode {
  /** Its device's, for the trace. */
  readonly id: string;
  /** Its first element's. The others follow it. */
  readonly address: number;
  readonly elements: number;
  /** Without it the node takes application messages only. */
  readonly deviceKey?: Buffer;
  bluetoothAddress?: string;
  /** It is known to answer, so its silence means something. */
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
  /** Nothing more is sent once it has aborted. */
  signal?: AbortSignal;
  /** Nobody is waiting for it. */
  background?: boolean;
}

export interface Route extends SendOptions {
  proxy: Proxy;
  node: MeshNode;
  /** Runs as each PDU is about to leave. */
  beforeSend?: () => void;
}
