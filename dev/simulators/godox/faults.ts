/** Behaviour that has been reported of real lights, and ways for a link to go wrong. Switch them at any time. */
export interface Faults {
  noBeacon?: boolean;
  noFilterStatus?: boolean;
  /** It takes commands but answers no query. */
  noReadBack?: boolean;
  /** It sends nothing at all. */
  mute?: boolean;
  /** It repeats each read-back reply until that is acknowledged. */
  repeatsReplies?: boolean;
  /** After a turn of the dial its record says 5600 K. */
  staleKelvin?: boolean;
  /** Long gaps, and packets without its name or model. Read when its advertising next changes. */
  burstyAdvertising?: boolean;
  /** Asking for the characteristics of every service gets no answer. */
  hangsOnFullDiscovery?: boolean;
  /** The present link stays up and takes writes, which go nowhere. The next link works. */
  deafLink?: boolean;
  /** This many of the next segments are lost, on their way to it or from it. */
  losesIncomingSegments?: number;
  losesOutgoingSegments?: number;
  losesComplete?: boolean;
  losesResetReply?: boolean;
  /** It answers the provisioning data with Failed. */
  refusesProvisioning?: boolean;
  /** It ignores every sender that it has not met. */
  fullReplayList?: boolean;
  /** The adapter reaches it, but no other light does. */
  outOfMeshReach?: boolean;
}

/** What a light has just been sent while it is set up; `complete` is just before it says so. */
export type SetUpStep =
  | 'invite'
  | 'start'
  | 'publicKey'
  | 'confirmation'
  | 'random'
  | 'data'
  | 'complete'
  | 'appKeyAdd'
  | 'composition'
  | 'bind';
