export interface SearchRequest {
  target: string;
  /** How long to listen. The search is repeated each second, since datagrams get lost. */
  ms: number;
}

/** One answer as it came, unchecked. */
export interface RawAnswer {
  sender: string;
  st?: string;
  usn?: string;
  location?: string;
}

export type SearchMessage = { answer: RawAnswer } | { done: true } | { failed: string };
