// Clients word states and causes as the plugin does.
export { describeCause } from '../devices/cause.ts';
export { sharedNameWarning } from '../devices/lookup.ts';
export { summariseState } from '../devices/summary.ts';
