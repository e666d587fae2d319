/** A Bluetooth device that the user wants to add. */
export interface Candidate {
  kind: 'strip' | 'speaker' | 'godox';
  address: string;
  /** A name worth suggesting. */
  name?: string;
}

export interface StepsProps {
  candidate: Candidate;
  onAdded: (name: string) => void;
}
