// Clients word states and causes as the plugin does.
export { describeCause } from '../devices/cause.ts';
export { sharedNameWarning } from '../devices/shared-name.ts';
export { summariseState } from '../devices/summary.ts';
