// Clients word states and causes as the plugin does.
export { describeCause } from '../devices/cause.ts';
export { summariseState } from '../devices/summary.ts';
