import type { API, MatterAPI } from 'homebridge';

export const HOW_TO_TURN_ON =
  'For Alexa, Google Home or SmartThings, turn on Matter for the bridge that Hearth runs on, with port 5540. ' +
  'It needs Homebridge 2.';

/** Homebridge 1 has no Matter. Homebridge 2 offers it here even if it is on for another bridge only. */
export function offeredMatter(api: Partial<Pick<API, 'isMatterEnabled' | 'matter'>>): MatterAPI | undefined {
  return api.isMatterEnabled?.() ? api.matter : undefined;
}
