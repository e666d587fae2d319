const STEPS = {
  find: 'Looking for the light',
  connect: 'Connecting',
  exchange: 'Exchanging keys',
  save: 'Saving the keys',
  commit: 'Adding it to the network',
  reconnect: 'Connecting through the network',
  bind: 'Setting it up to take commands',
};

/** A rebind starts at `find` too, and skips to `bind` unless the light was reset. */
export type Step = keyof typeof STEPS;

export interface Progress {
  step: Step;
  message: string;
  /** Counts from 1 to `of`. */
  number: number;
  of: number;
  /** Set once the light is a device. After a later failure, a rebind of this id continues the work. */
  device?: string;
}

export function progressAt(step: Step, device?: string): Progress {
  const steps = Object.keys(STEPS);
  return { step, message: STEPS[step], number: steps.indexOf(step) + 1, of: steps.length, device };
}

export interface Job {
  signal: AbortSignal;
  report: (progress: Progress) => void;
}
