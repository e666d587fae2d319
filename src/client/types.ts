// The plugin's types that the client shows to programs. They derive from zod schemas and name Homebridge's types, so
// `dev/scripts/client-types.ts` writes them out in full for the package.

export type { ControlApi } from '../control/api/index.ts';
export type { DeviceView } from '../control/device-view.ts';
export type { ActivityEntry } from '../devices/activity.ts';
export type { Cause } from '../devices/cause.ts';
export type { DesiredState, DeviceState } from '../devices/state.ts';
