/** A Bluetooth device that the user wants to add. */
export interface Candidate {
  address: string;
  /** The name that the form starts with. */
  name?: string;
}

export interface StepsProps {
  candidate: Candidate;
  onAdded: (name: string) => void;
}
