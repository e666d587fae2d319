import type { Descriptor } from '../../devices/driver.ts';

/** What is known of a speaker before it has been reached. */
export const SPEAKER: Pick<Descriptor, 'kind' | 'slow' | 'capabilities' | 'info'> = {
  kind: 'speaker',
  slow: true,
  capabilities: { power: true, battery: true },
  info: { manufacturer: 'Ultimate Ears', model: 'UE Boom' },
};
